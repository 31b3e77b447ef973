// Which fields apply, and which are sent. `is(name)` gives the text of any field.

import { readText } from "../lib/schema.js";

/** An extra field at its default is left to the service. */
export const isLeftOut = (spec, is) =>
  Boolean(spec.extra) && readText(is(spec.name), spec).value === spec.defaultOf(is);

/** Those of the specs whose conditions hold. */
export function applying(specs, is) {
  const named = new Map(specs.map((spec) => [spec.name, spec]));
  const isFilled = (spec) => !spec.optional || Boolean(is(spec.name).trim());

  // `asked` are the fields that wait for this answer. Two that rule each other out both stay.
  function applies(spec, asked = []) {
    if (asked.includes(spec)) return true;
    const inUse = (other) => applies(other, [...asked, spec]);
    const isGiven = (other) => other && isFilled(other) && !isLeftOut(other, is) && inUse(other);
    function holds({ field, values }) {
      const other = named.get(field);
      if (!other) return false;
      if (!values.length)
        return inUse(other) && (isFilled(other) || other.defaultOf(is) !== undefined);
      // A choice that only the page hides still has its default.
      if (!inUse(other)) return !other.needs && values.includes(other.defaultOf(is));
      return values.includes(is(field) || other.defaultOf(is));
    }
    const { when, needs, unitOf = {}, unless = [] } = spec;
    return (
      Object.entries(unitOf).every(([name, choice]) => is(name) === choice) &&
      (!when || when(is)) &&
      (!needs || holds(needs)) &&
      !unless.some((name) => isGiven(named.get(name)))
    );
  }

  return specs.filter((spec) => applies(spec));
}
