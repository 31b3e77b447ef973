// The evidence that the prices are optimal.

import { card, el, fill, tile } from "../../lib/dom.js";
import { amount, percent } from "../../lib/format.js";

export function certificateCard() {
  const figures = el("dl.tiles.flat");

  function show({ answer: { certificate, scheme, layout, derived }, money }) {
    const error = derived.numerical_error ?? layout?.numerical_error;
    const gross = money.hasCosts || money.hasFill ? "profit before costs" : "profit";
    const objective = scheme === "global" ? `total ${gross}` : `the operator's ${gross}`;
    fill(
      figures,
      tile(
        "Most that other prices in this scheme could add",
        amount(certificate.leader_gap, 2),
        `as a fraction of ${objective} (leader gap)`,
      ),
      tile(
        "Most a retailer gains by renting otherwise",
        amount(certificate.follower_regret, 2),
        `as a fraction of total ${gross} (follower regret)`,
      ),
      error > 0 &&
        tile(
          "Numerical error of the radio model",
          amount(error, 2),
          `in a hit probability${derived.profit_error ? `, or about ${percent(derived.profit_error, 2)} of the ${gross}` : ""}`,
        ),
    );
  }

  const lead = el(
    "p.lead",
    "Checked from the unrounded prices, within the model. Zero is perfect; 1e-9 is a billionth.",
  );
  return { element: card("Certificate", null, lead, figures), show };
}
