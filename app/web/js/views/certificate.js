// The evidence that the prices are optimal.

import { card, el, fill, tile } from "../lib/dom.js";
import { amount } from "../lib/format.js";

export function certificateCard() {
  const figures = el("dl.tiles.flat");

  function show({ answer: { certificate, scheme, layout } }) {
    const objective = scheme === "global" ? "total profit" : "the operator's profit";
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
        "as a fraction of total profit (follower regret)",
      ),
      layout &&
        tile(
          "Numerical error of the site model",
          amount(layout.numerical_error, 2),
          "estimated, in a hit probability",
        ),
    );
  }

  const lead = el(
    "p.lead",
    "Checked from the unrounded prices, within the model. Zero is perfect; 1e-9 is a billionth.",
  );
  return { element: card("Certificate", null, lead, figures), show };
}
