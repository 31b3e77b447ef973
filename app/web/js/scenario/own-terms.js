// What one retailer may have of its own: a catalogue, a placement and a surcharge. They are kept
// as {field's name: text}, without the fields that are as they began.

import { invalid } from "../lib/api.js";
import { readText, textFor } from "../lib/fields.js";
import { lengthsIn } from "./library.js";
import { CATALOGUE, PLACEMENTS, SURCHARGES, applies, surchargeApplies } from "./parameters.js";
import { nested } from "./paths.js";

export const [REPORT, OWN_ZIPF] = ["catalogue.id", "zipf"];
const SHARED = { "": "As the others" };

export const OWN_TERMS = [
  { name: REPORT, label: "Its catalogue", options: { ...SHARED, [OWN_ZIPF]: "Its own Zipf law" } },
  ...CATALOGUE.slice(1).map(({ when, ...spec }) => ({
    ...spec,
    hint: null,
    // A run time for all is rare, so it shows only where a scenario file gave one.
    when: (is, own) =>
      Boolean(own[REPORT]) &&
      (spec.name === "catalogue.video_duration_s" ? spec.name in own : applies({ when }, is)),
  })),
  { name: "placement", label: "Its caches are filled", options: { ...SHARED, ...PLACEMENTS } },
  ...SURCHARGES.map(({ name, ...spec }) => ({
    ...spec,
    hint: null,
    name: name.replace("economics.", ""),
    when: surchargeApplies(name.replace("economics.", "")),
    label: "Its surcharge",
    placeholder: SHARED[""],
  })),
];

/** The specs that apply to a retailer, when the scenario's money is per "video" or per "gb". */
export function termsThatApply(own, money) {
  const id = own[REPORT] === OWN_ZIPF ? "" : own[REPORT];
  const length = own["catalogue.video_duration_s"] ? "seconds" : "gb";
  const known = { ...own, [REPORT]: id, report: lengthsIn(id), length, money };
  return OWN_TERMS.filter(({ when }) => !when || when((name) => known[name] ?? "", own));
}

/** The members of a retailer in the API. Throws a Problem that points below `pointer`. */
export function readTerms(own, money, pointer) {
  const values = {};
  for (const spec of termsThatApply(own, money)) {
    const { value, fault } = readText(own[spec.name] ?? textFor(spec.value ?? "", spec), spec);
    const at = `${pointer}/${spec.name.replace(".", "/")}`;
    if (fault) throw invalid([{ pointer: at, detail: fault }]);
    if (value !== undefined && value !== OWN_ZIPF) values[spec.name] = value;
  }
  return nested(values);
}
