// The one figure above every view: what the current terms are expected to net.

import { button, el, fill } from "../../lib/dom.js";
import { counted, upperFirst, whole } from "../../lib/format.js";
import { Result } from "../../lib/result.js";
import { paybackNote, scopeOf } from "../earnings.js";
import { moneyIn } from "../money.js";
import { noteScenarioWarnings } from "../warnings.js";
import { askHeadline } from "./deal.js";

/** Such as "2 agreed, 1 declined, 3 open". */
export function standing({ retailers }) {
  const counts = Object.groupBy(
    retailers.filter((row) => row.status !== "open" || row.price !== null),
    (row) => row.status,
  );
  if (!counts.agreed && !counts.declined)
    return counts.open ? `${counted(counts.open.length, "offer")}, none agreed yet` : "No offers";
  return ["agreed", "declined", "open"]
    .filter((status) => counts[status])
    .map((status) => `${whole(counts[status].length)} ${status}`)
    .join(", ");
}

export function headlineOf(form, deal, go) {
  const [figure, notes] = [el("p.figure"), el("p.standing")];
  const link = (label, view, kind = "") => button(label, () => go(view), { class: `link ${kind}` });

  function show({ json, answer, isExact }) {
    const { profit, totals, warnings } = answer;
    const money = moneyIn(json.scenario, answer);
    const [value, unit] = money.tile(profit.net_profit);
    const guesses = form.guesses().length;
    noteScenarioWarnings(warnings);
    fill(
      figure,
      el(
        "span.name",
        isExact
          ? `${upperFirst(money.profit)} if the forecast is exact`
          : `Expected ${money.profit}`,
      ),
      " ",
      el(profit.net_profit < 0 ? "strong.value.loss" : "strong.value", value),
      " ",
      el("span", [unit, ...scopeOf(money, totals)].join(", ")),
    );
    const payback = paybackNote(money, totals);
    const noOffers = `No offers can be made${deal.hasAgreed() ? ", and no agreed terms are held" : ""}`;
    fill(
      notes,
      payback && el("span.payback", payback),
      isExact ? link(noOffers, "offers", "doubt") : el("span", standing(answer)),
      !isExact && deal.moved(json.scenario) && link("Agreed for other caches", "offers", "doubt"),
      warnings.length > 0 &&
        link(counted(warnings.length, "warning"), isExact ? "prices" : "offers"),
      guesses > 0 &&
        link(
          `${counted(guesses, "figure")} ${guesses === 1 ? "is still a guess" : "are still guesses"}`,
          "data",
          "doubt",
        ),
    );
  }

  let isInDeal;
  function mark(errors) {
    const [inForm, inDeal] = [form.mark(errors), deal.mark(errors)];
    isInDeal = !inForm && inDeal;
    return inForm ?? inDeal;
  }

  const result = new Result(
    {
      load: (signal) => askHeadline(form, deal, signal),
      show,
      mark,
      wayTo: (errors) =>
        isInDeal ? button("Go to the deal", () => go("offers")) : form.wayTo(errors),
    },
    figure,
    notes,
  );
  form.addEventListener("change", () => result.runSoon());
  deal.watch(() => result.runSoon());
  return el("div.headline", result.element);
}
