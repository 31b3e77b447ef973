// The scenario and the views' options in the address's fragment, which browsers send to no server.

import { textOf } from "../lib/numbers.js";
import { isNumeric } from "../lib/schema.js";
import { OWN_TERMS } from "./own-terms.js";
import { CHOSEN } from "./places.js";

const LONGEST_LIST_CHARACTERS = 100_000;
const TOO_LONG = "too-long";
const SOURCE = "source.";
// A link without this mark was made when "1.250" could only be a decimal, and is still read so.
const VERSION = "2";
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)$/;

/** The entries for what differs from the example, and whether all of it fitted. */
export function entriesOf(form) {
  const entries = { v: VERSION, ...form.fields.changes };
  for (const [id, name] of Object.entries(form.sources)) entries[SOURCE + id] = name;
  const list = form.isNamed ? JSON.stringify(form.editor.rows) : "";
  const fits = (text = "") => text.length <= LONGEST_LIST_CHARACTERS;
  const complete = fits(list) && fits(entries[CHOSEN]);
  if (list) entries.list = fits(list) ? list : TOO_LONG;
  if (!fits(entries[CHOSEN])) delete entries[CHOSEN];
  if (list && form.editor.doubts) entries.doubts = JSON.stringify(form.editor.doubts);
  // A link lacks the texts of hidden fields, so it must not vouch for them.
  const { guesses, own } = form.origins.marks;
  const shown = own.filter((name) => !form.fields.get(name).element.hidden);
  for (const [kind, names] of Object.entries({ guesses, own: shown }))
    if (names.length) entries[kind] = names.join(" ");
  return { entries, complete };
}

export const parsed = (text) => Object.fromEntries(new URLSearchParams(text));

const unknown = (name, text) => `The link's setting “${name}=${text}” is unknown and was left out.`;

/** Split entries into the `texts` that these fields take, and a sentence for each of the rest. */
export function sorted(entries, fields, prefix = "") {
  const [texts, losses] = [{}, []];
  for (const [name, text] of Object.entries(entries)) {
    const spec = fields?.get(name)?.spec;
    // Stored uploads and retailers' names are choices that come later.
    const isFixedChoice = spec?.options && Object.keys(spec.options).some(Boolean);
    if (spec && (!isFixedChoice || Object.hasOwn(spec.options, text))) texts[name] = text;
    else losses.push(unknown(prefix + name, text));
  }
  return { texts, losses };
}

/** Fill the form from a link's entries. Returns a sentence for each part that was not restored. */
export function restore(form, { v, list, doubts, guesses, own, ...given }) {
  for (const name of Object.keys(given).filter((name) => name.startsWith(SOURCE))) {
    form.fileNames.set(name.slice(SOURCE.length), given[name]);
    delete given[name];
  }
  const { texts, losses } = sorted(given, form.fields);
  // Without its list the market stays empty, so that no other retailers are priced in its place.
  const rows = texts.shares === "list" ? (fromJson(list, areRows) ?? []) : undefined;
  if (rows?.length === 0) {
    const cause = list === TOO_LONG ? "was too long for a link" : "is missing or cut short";
    losses.push(`The list of retailers ${cause}. Paste or upload it again.`);
  }
  if (texts.places === "chosen" && !texts[CHOSEN])
    losses.push("The chosen sites are not in this link, which cannot hold a very long list.");
  if (!v) {
    const decimal = (text, spec) =>
      DECIMAL.test(String(text).trim()) ? textOf(Number(text), spec) : text;
    for (const [name, text] of Object.entries(texts)) {
      const { spec } = form.fields.get(name);
      if (isNumeric(spec)) texts[name] = decimal(text, spec);
    }
    for (const row of rows ?? []) row[1] = decimal(row[1]);
  }
  const marks = { guesses: guesses?.split(" "), own: own?.split(" ") };
  form.restore(texts, rows, fromJson(doubts, areDoubts), marks);
  return losses;
}

const areTerms = (own) =>
  Object.entries(own).every(
    ([name, text]) => typeof text === "string" && OWN_TERMS.some((spec) => spec.name === name),
  );

const areRows = (rows) =>
  rows.every(
    (row) => Array.isArray(row) && (row.length === 2 || (row.length === 3 && areTerms(row[2]))),
  );

const areDoubts = ({ name, warnings }) =>
  [name, ...warnings.map(({ message }) => message)].every((text) => typeof text === "string");

/** The value, or null unless it is JSON that passes the check. */
export function fromJson(text, isRight) {
  try {
    const value = JSON.parse(text);
    return isRight(value) ? value : null;
  } catch {
    return null;
  }
}
