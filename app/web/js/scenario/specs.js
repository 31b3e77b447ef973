// The specs of the scenario's fields: the service's description of each, in the page's arrangement.
// A name with a dot is a path in the API's scenario.

import { schema, specOf } from "../lib/schema.js";
import { ARRANGEMENT, CONVERTED, FROM_A_REPORT } from "./arrangement.js";

/** The start of the paths of a named retailer's own fields. */
export const OWN = "retailers.N.";

const sectionOf = (path) => path.slice(0, Math.max(path.lastIndexOf("."), 0));
const shortened = (path) => path.replace(OWN, "");

/** Without an entry a field is `extra`: it starts empty, and is sent only if not at its default. */
export function scenarioSpec(path, entry) {
  const facts = schema.scenario[path];
  if (!facts) return { name: path, ...entry };
  const { when, choices, default: value, default_by: by } = facts;
  const rivals = Object.keys(schema.scenario).filter((other) =>
    schema.scenario[other].replaces.includes(path),
  );
  const unset = { "": by ? "Automatic" : "Not set", ...choices };
  const extra = choices ? value === undefined && { options: unset } : { value: undefined };
  return specOf(shortened(path), facts, {
    needs: when && { ...when, field: shortened(when.field) },
    unless: [...facts.unless, ...rivals].map(shortened),
    defaultOf: (is) => (by ? by.defaults[is(shortened(by.field))] : value),
    ...(sectionOf(path) === "retailers" && { when: (is) => is("shares") === "zipf" }),
    ...(entry ?? { ...extra, extra: true }),
  });
}

/** An extra field joins the group of its neighbour in the schema. A new section is a new group. */
function grouped() {
  const [groups, titles] = [{}, new Map()];
  for (const [title, entries] of Object.entries(ARRANGEMENT)) {
    groups[title] = Object.entries(entries).map(([path, entry]) => scenarioSpec(path, entry));
    for (const path in entries) titles.set(path, title);
  }
  const paths = Object.keys(schema.scenario).filter(
    (path) =>
      !path.startsWith(OWN) &&
      schema.scenario[path].type !== "section" &&
      ![...CONVERTED, ...FROM_A_REPORT].includes(path),
  );
  for (const [place, path] of paths.entries()) {
    if (titles.has(path)) continue;
    const isKin = (other) => titles.has(other) && sectionOf(other) === sectionOf(path);
    const neighbour = paths.slice(0, place).findLast(isKin) ?? paths.find(isKin);
    const title = titles.get(neighbour) ?? schema.sections[sectionOf(path)];
    (groups[title] ??= []).push(scenarioSpec(path));
  }
  return groups;
}

export const GROUPS = grouped();
export const SPECS = Object.values(GROUPS).flat();
