// What one retailer may have of its own, such as a catalogue, a placement and a surcharge. They are
// kept as {field's name: text}, without the fields that are as they began.

import { invalid } from "../lib/api.js";
import { readText, schema, textFor } from "../lib/schema.js";
import { REFILLS, surcharge } from "./arrangement.js";
import { applying, isLeftOut } from "./conditions.js";
import { reportFacts } from "./library.js";
import { nested } from "./paths.js";
import { GROUPS, OWN, scenarioSpec } from "./specs.js";

export const [REPORT, OWN_ZIPF] = ["catalogue.id", "zipf"];
const RUN_TIME = "catalogue.video_duration_s";
// These describe the traffic and the caches, not the titles, so a retailer's new catalogue starts with them.
const INHERITED = ["catalogue.cacheable_share", "catalogue.turnover", ...REFILLS];
const SHARED = { "": "As the others" };

const its = { label: "Its surcharge", placeholder: SHARED[""] };
const ARRANGED = {
  placement: {
    label: "Its caches are filled",
    options: { ...SHARED, ...schema.scenario[`${OWN}placement`].choices },
  },
  surcharge_per_gb: { ...surcharge("gb", "surcharge_per_gb", "surcharge"), ...its },
  surcharge: { ...surcharge("video", "surcharge", "surcharge_per_gb"), ...its },
};
const members = Object.keys(schema.scenario)
  .filter((path) => path.startsWith(OWN) && !/\.(name|share)$/.test(path))
  .map((path) => path.slice(OWN.length));
const [report, ...catalogue] = GROUPS.Catalogue;

export const OWN_TERMS = [
  { ...report, label: "Its catalogue", options: { ...SHARED, [OWN_ZIPF]: "Its own Zipf law" } },
  ...catalogue.map((spec) => ({
    ...spec,
    unitOf: undefined,
    // A run time for all is rare, so it shows only where a study gave one.
    when: (is) =>
      is("owns") &&
      (spec.name === RUN_TIME ? is("length") === "seconds" : (spec.when?.(is) ?? true)),
  })),
  ...members.map((name) => scenarioSpec(OWN + name, ARRANGED[name])),
].map((spec) => ({ ...spec, hint: null }));

/** What the terms `own` take from the scenario when they first get a catalogue. */
export function inherited(form, own = {}) {
  const names = own[REPORT] ? [] : INHERITED.filter((name) => form.text(name).trim());
  return Object.fromEntries(names.map((name) => [name, form.text(name)]));
}

/** A function from a name to its text, when the scenario's money is per "video" or per "gb". */
export function textsOf(own, money) {
  const id = own[REPORT] === OWN_ZIPF ? "" : own[REPORT];
  const length = own[RUN_TIME] ? "seconds" : "gb";
  const known = { ...own, [REPORT]: id, owns: own[REPORT], ...reportFacts(id), length, money };
  const start = (spec) => textFor(spec?.value ?? "", spec);
  return (name) => known[name] ?? start(OWN_TERMS.find((spec) => spec.name === name));
}

export const termsThatApply = (own, money) => applying(OWN_TERMS, textsOf(own, money));

/** The pointer to a fault among the terms. That of a whole section goes to the field that it names. */
export function termAt(members, detail) {
  const named = [...members, /`(\w+)`/.exec(detail)?.[1]];
  const isTerm = OWN_TERMS.some(({ name }) => name === named.join("."));
  return `/${(isTerm ? named : members).join("/")}`;
}

/** The members of a retailer in the API. Throws a Problem that points below `pointer`. */
export function readTerms(own, money, pointer) {
  const [values, is] = [{}, textsOf(own, money)];
  for (const spec of applying(OWN_TERMS, is)) {
    const { value, fault } = readText(is(spec.name), spec);
    const at = `${pointer}/${spec.name.replace(".", "/")}`;
    if (fault) throw invalid([{ pointer: at, detail: fault }]);
    if (value !== undefined && !isLeftOut(spec, is)) values[spec.name] = value;
  }
  return nested(values);
}
