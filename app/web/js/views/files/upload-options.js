// The options of an upload route, as the service describes them. A stored name keeps the chosen.

import { prose } from "../../lib/dom.js";
import { schema } from "../../lib/schema.js";

const NAME_LENGTH = 200;

export const labelOf = (name) => schema.files[name]?.label ?? name;
export const choiceOf = (name, value) =>
  new Map(Object.entries(schema.files[name]?.choices ?? {})).get(value) ?? value;

/** Whether an [option, values] pair is a plain either-or, such as the day or the month first. */
export const isEitherOr = ([name, values]) =>
  values.length === 2 && values.every((value) => choiceOf(name, value) !== value);

export const optionSpecs = (path) =>
  Object.entries(schema.uploads[path]).map(([name, { label, meaning, choices }]) => {
    // An option's own values are no names, though `keep` and `count` look like some.
    const hint = meaning.replace(/`(\w+)`/g, (all, word) => (choices?.[word] ? word : all));
    return {
      name,
      label,
      hint: prose(hint, true),
      ofFile: true,
      text: true,
      options: choices && { "": "Automatic", ...choices },
      placeholder: "Automatic",
      ...(name === "where" && { lines: 2, placeholder: "Column=value", hint: "One to a line." }),
    };
  });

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
