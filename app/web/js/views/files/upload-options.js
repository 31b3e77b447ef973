// The options of an upload route. The service's own description says which there are, so the page
// offers every one, and keeps the chosen ones in an upload's name.

import { call } from "../../lib/api.js";
import { prose } from "../../lib/dom.js";
import { schema } from "../../lib/schema.js";

const NAME_LENGTH = 200;
// These are about a file's format and are seldom needed, so they follow its columns.
const LAST = /^(sheet|member|encoding|decimal|separator|header_row|hidden|layer)$/;

export const labelOf = (name) => schema.files[name]?.label ?? name;
export const choiceOf = (name, value) =>
  new Map(Object.entries(schema.files[name]?.choices ?? {})).get(value) ?? value;

function optionSpec({ name, schema: type, description }) {
  const values = [type, ...(type.anyOf ?? [])].find((each) => each.enum)?.enum ?? [];
  // A description's own values are no names; and where they have labels, those say enough.
  const quoted = description.replace(/`(\w+)`/g, (all, word) =>
    values.includes(word) ? `“${word}”` : all,
  );
  const hint = schema.files[name]?.choices && quoted !== description ? null : prose(quoted, true);
  const spec = { name, label: labelOf(name), hint, ofFile: true, text: true };
  if (name === "where")
    return { ...spec, lines: 2, placeholder: "Column=value", hint: "One condition on each line." };
  if (!values.length) return { ...spec, placeholder: "Automatic" };
  const choices = values.map((value) => [value, choiceOf(name, value)]);
  return { ...spec, options: { "": "Automatic", ...Object.fromEntries(choices) } };
}

let description;

export async function optionSpecs(path) {
  description ??= call({ path: "openapi.json" });
  const { paths } = await description.catch((problem) => {
    description = undefined;
    throw problem;
  });
  return paths[`/${path}`].post.parameters
    .filter((each) => each.in === "query" && each.name !== "name")
    .sort((a, b) => LAST.test(a.name) - LAST.test(b.name))
    .map(optionSpec);
}

/** An [option, value] pair in words: "Opérateur=orange" or "Column of counts: Views". */
export const optionWords = ([name, value]) =>
  name === "where" ? value : `${labelOf(name)}: ${choiceOf(name, value)}`;

/** The name keeps each option as the API has it, so that the file can be read so again. */
export function storedName(file, query) {
  const options = query.map(([name, value]) => (name === "where" ? value : `${name}: ${value}`));
  return [file.name, ...options].join(", ").slice(0, NAME_LENGTH);
}

/** The [option, value] pairs with which this file was read before, as far as that name tells. */
export function optionsInName(name, file) {
  if (!name?.startsWith(`${file.name}, `) || name.length >= NAME_LENGTH) return [];
  const parts = name.slice(file.name.length + 2).split(/, (?=\w+: |[^,]*=)/);
  return parts.map((part) => /^([a-z_]+): (.*)$/.exec(part)?.slice(1) ?? ["where", part]);
}
