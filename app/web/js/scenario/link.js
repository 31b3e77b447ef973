// The scenario in the address's fragment, which browsers do not send to any server.

const LONGEST_LIST_CHARACTERS = 100_000;
const TOO_LONG = "too-long";

/** The fragment for what differs from the example, and whether all of it fitted. */
export function fragmentOf(form, view) {
  const entries = new URLSearchParams({ view });
  for (const field of form.fields.shown) {
    if (field.text !== field.initial) entries.set(field.spec.name, field.text);
  }
  const list = form.text("shares") === "list" ? JSON.stringify(form.editor.rows) : "";
  const complete = list.length <= LONGEST_LIST_CHARACTERS;
  if (list) entries.set("list", complete ? list : TOO_LONG);
  return { fragment: `#${entries}`, complete };
}

/** Fill the form from a fragment. Returns its view, and a sentence for each part not restored. */
export function restore(form, fragment) {
  const { view, list, ...given } = Object.fromEntries(new URLSearchParams(fragment.slice(1)));
  const [texts, losses] = [{}, []];
  for (const [name, text] of Object.entries(given)) {
    const spec = form.fields.get(name)?.spec;
    const isFixedChoice = spec?.options && !("" in spec.options);
    if (spec && (!isFixedChoice || Object.hasOwn(spec.options, text))) texts[name] = text;
    else losses.push(`The link's setting \`${name}=${text}\` is unknown and was left out.`);
  }
  // Without its list the market stays empty, so that no other retailers are priced in its place.
  const rows = texts.shares === "list" ? (rowsOf(list) ?? []) : undefined;
  if (rows?.length === 0) {
    const cause = list === TOO_LONG ? "was too long for a link" : "is missing or cut short";
    losses.push(`The list of retailers ${cause}. Paste or upload it again.`);
  }
  form.restore(texts, rows);
  return { view, losses };
}

function rowsOf(list) {
  try {
    const rows = JSON.parse(list);
    return rows.every((row) => Array.isArray(row) && row.length === 2) ? rows : null;
  } catch {
    return null;
  }
}
