// What a scenario assumes, in words: for comparing two scenarios, and for the offer sheet.

import { readText } from "../lib/fields.js";
import { inCurrency, lowerFirst, plain } from "../lib/format.js";
import { REPORT, termsThatApply } from "./own-terms.js";
import { GROUPS } from "./parameters.js";

const MOST_RETAILERS = 50;

function retailerWords(form, [, share, own = {}]) {
  const terms = termsThatApply(own, form.text("money"))
    .filter(({ name }) => own[name])
    .map((spec) => {
      const text = own[spec.name];
      const { value } = readText(text, spec);
      const words = spec.options
        ? (spec.options[text] ?? (spec.name === REPORT && form.sources.get(text)) ?? text)
        : `${value === undefined ? text : plain(value)} ${inCurrency(spec.unit ?? "", form.currency)}`;
      return `${lowerFirst(spec.label)}: ${words.trim()}`;
    });
  return [`share ${share}`, ...terms].join("; ");
}

/** A list of {group, label, words}, for every field that applies. */
export function factsOf(form) {
  const groups = Object.entries(GROUPS).filter(
    ([group]) => group !== "Catalogue" || form.sharesCatalogue,
  );
  const facts = groups.flatMap(([group, specs]) =>
    specs
      .map(({ name }) => form.fields.get(name))
      .filter(({ element, spec }) => !element.hidden && !(form.isNamed && spec.name === "shares"))
      .map(({ spec, words, control }) => {
        const usual = spec.usual?.(form);
        const unit = inCurrency(spec.unit ?? "", form.currency);
        const otherwise = usual === undefined ? control.placeholder : `${plain(usual)} ${unit}`;
        return { group, label: spec.label, words: words || otherwise };
      }),
  );
  const rows = form.isNamed ? form.editor.rows : [];
  const listed = rows.slice(0, MOST_RETAILERS).map((row) => [row[0], retailerWords(form, row)]);
  if (rows.length > MOST_RETAILERS)
    listed.push(["More retailers", plain(rows.length - MOST_RETAILERS)]);
  return [...facts, ...listed.map(([label, words]) => ({ group: "Retailers", label, words }))];
}
