// What a scenario assumes, in words: for comparing two scenarios, and for the offer sheet.

import { lowerFirst, plain, withUnit } from "../lib/format.js";
import { readText } from "../lib/schema.js";
import { REPORT, termsThatApply } from "./own-terms.js";
import { hasNoShare } from "./retailers.js";
import { GROUPS } from "./specs.js";

const MOST_RETAILERS = 50;

function retailerWords(form, [, share, own = {}]) {
  const terms = termsThatApply(own, form.text("money"))
    .filter(({ name }) => own[name])
    .map((spec) => {
      const text = own[spec.name];
      const { value } = readText(text, spec);
      const isNumber = typeof value === "number";
      const chosen =
        spec.options?.[text] ?? (spec.name === REPORT ? form.fileNames.get(text) : null);
      const words = isNumber ? withUnit(value, spec, form.currency) : (chosen ?? text);
      return `${lowerFirst(spec.label)}: ${words}`;
    });
  return [`share ${share}`, ...terms].join("; ");
}

/** A list of {group, label, words}, for every field that applies. Words that only count a list
 * come with its `members`. */
export function factsOf(form) {
  const groups = Object.entries(GROUPS).filter(
    ([group]) => group !== "Catalogue" || form.sharesCatalogue,
  );
  const facts = groups.flatMap(([group, specs]) =>
    specs
      .map(({ name }) => form.fields.get(name))
      .filter(({ element, spec }) => !element.hidden && !(form.isNamed && spec.name === "shares"))
      .map(({ spec, words, control, value }) => {
        const usual = form.usual(spec);
        const isNumber = typeof usual === "number";
        const otherwise = isNumber ? withUnit(usual, spec, form.currency) : control.placeholder;
        const members = Array.isArray(value) ? JSON.stringify(value.toSorted()) : undefined;
        return { group, label: spec.label, words: words || otherwise, members };
      }),
  );
  const all = form.isNamed ? form.editor.rows : [];
  const rows = all.filter((row) => !hasNoShare(row));
  const listed = rows.slice(0, MOST_RETAILERS).map((row) => [row[0], retailerWords(form, row)]);
  if (rows.length > MOST_RETAILERS)
    listed.push(["More retailers", plain(rows.length - MOST_RETAILERS)]);
  if (rows.length < all.length)
    listed.push(["Retailers with no share", plain(all.length - rows.length)]);
  return [...facts, ...listed.map(([label, words]) => ({ group: "Retailers", label, words }))];
}
