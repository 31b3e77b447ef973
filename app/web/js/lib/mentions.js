// The names in the service's messages, as the page's labels. app/wording.py has the rules.

import { inCurrency } from "./format.js";
import { schema } from "./schema.js";

// What stands in quotes is the user's, and holds no names. The page's own quotes are curly.
const MARKED = /("[^"]*"|“[^”]*”|`[^`]*`)/;
// What stands between a name and its values, and between those.
const BEFORE_A_VALUE = [" to one of: ", ", ", " is "];

const within = (known, name) => (Object.hasOwn(known, name) ? known[name] : undefined);

/** By its path, or the end of the shortest path that has it. Of two that share a label, the unit
 * tells which it is. */
function fieldNamed(name) {
  const fields = { ...schema.scenario, ...schema.questions };
  const path = name.replace(/\.\d+\./, ".N.").replace("retailers.N.catalogue.", "catalogue.");
  const [nearest] = Object.keys(fields)
    .filter((at) => at.endsWith(`.${path}`))
    .sort((a, b) => a.split(".").length - b.split(".").length);
  const field = within(fields, path) ?? fields[nearest];
  const isTwin = ({ label, unit }) => label === field.label && unit.text !== field.unit.text;
  if (!field?.unit.text || !Object.values(fields).some(isTwin)) return field;
  return { ...field, label: `${field.label} (${inCurrency(field.unit.text)})` };
}

function knownAs(name, ofFile) {
  const [option, field] = [within(schema.files, name), fieldNamed(name)];
  return ofFile ? (option ?? field) : (field ?? option);
}

function wordsFor(mention, ofFile) {
  const [name, value] = mention.split(/=(.*)/s);
  const known = knownAs(name, ofFile);
  if (!known) return within({ ...schema.routes, ...schema.sections }, name);
  if (value === undefined) return known.label;
  return `${known.label}: ${within(known.choices ?? {}, value) ?? value}`;
}

/**
 * A message as a list of texts, and of {code} for each name that is unknown. In a message about a
 * file, a name is first of all an option's. The choices that follow a name have their labels too.
 */
export function reworded(message, ofFile = false) {
  let choices = {};
  return message.split(MARKED).map((part, index) => {
    if (index % 2 === 0) {
      if (!BEFORE_A_VALUE.includes(part)) choices = {};
      return part;
    }
    const text = part.slice(1, -1);
    if (within(choices, text)) return `“${choices[text]}”`;
    if (!part.startsWith("`")) return part;
    choices = knownAs(text, ofFile)?.choices ?? {};
    const words = wordsFor(text, ofFile);
    return words ? `“${words}”` : { code: text };
  });
}
