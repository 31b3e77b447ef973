// The service's warnings: in full with the way to a remedy, or folded where they only repeat.

import { button, el, notices, prose } from "../lib/dom.js";
import { counted } from "../lib/format.js";

const toView = (view, label) => ({ label, follow: (_, go) => go(view) });
const TURNOVER = toView("videos", "Measure the turnover");
// What answers a warning, by its code.
const REMEDIES = {
  fragile_prices: toView("offers", "See the offers"),
  loses_money: toView("rollout", "See whether to build"),
  turnover_missing: TURNOVER,
  turnover_differs: TURNOVER,
  surcharge_assumed: {
    label: "Enter the surcharge",
    follow: (form) => form.fields.get("economics.surcharge_per_gb").focus(),
  },
};

let aboutScenario = [];

export const remedied = (warnings, form, go) =>
  warnings.map((warning) => {
    const [[notice], remedy] = [notices([warning]), REMEDIES[warning.code]];
    if (remedy)
      notice.append(
        " ",
        button(remedy.label, () => remedy.follow(form, go), { class: "link" }),
      );
    return notice;
  });

/** The warnings that come with the headline. */
export function noteScenarioWarnings(warnings) {
  aboutScenario = warnings.map(({ message }) => message);
}

/** A sweep puts words of its own before such a warning. */
export const isAboutScenario = ({ message }) =>
  aboutScenario.some((known) => message.endsWith(known));

/** Whether one of `warnings` says the same, perhaps after the name of a retailer. */
export const isAmong = (warnings, { code, message }) =>
  warnings.some((each) => each.code === code && each.message.endsWith(message));

/** A view's own warnings, and folded away those that the offers show in full. */
export function viewNotices(warnings) {
  const { own = [], known } = Object.groupBy(warnings, (warning) =>
    isAboutScenario(warning) ? "known" : "own",
  );
  return [
    notices(own),
    known &&
      el(
        "details.notice.warning",
        el("summary", `${counted(known.length, "warning")} about the scenario`),
        known.map(({ message }) => el("p", prose(message))),
      ),
  ];
}
