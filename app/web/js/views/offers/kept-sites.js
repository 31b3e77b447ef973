// The sites that are already let, between typed lines and the API's {label: name or null}.

import { invalid } from "../../lib/api.js";
import { fromJson } from "../../scenario/link.js";

const UNLEASED = /^(none|nobody|unleased|-)$/i;

const refusal = (detail) => invalid([{ pointer: "/keep", detail }]);
const isPair = ([label, name, ...rest]) =>
  typeof label === "string" && (name === null || typeof name === "string") && !rest.length;

/** Labels and names may hold commas themselves. In double quotes, they may hold anything. */
function pairIn(line, names) {
  const quoted = fromJson(`[${line}]`, isPair);
  if (quoted) return quoted;
  const cuts = [...line.matchAll(/[\t,;=]/g)].map(({ index }) => [
    line.slice(0, index).trim(),
    line.slice(index + 1).trim(),
  ]);
  if (!cuts.length) throw refusal(`“${line}” needs a comma and then a retailer.`);
  const [label, name] = cuts.find(([, name]) => names.includes(name)) ?? cuts.at(-1);
  return [label, !names.includes(name) && UNLEASED.test(name) ? null : name];
}

export function readKept(text, names) {
  const lines = text.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => pairIn(line, names));
  const keep = Object.fromEntries(pairs);
  const twice = pairs.find(([label, name]) => keep[label] !== name);
  if (twice) throw refusal(`“${twice[0]}” is given to two retailers.`);
  return keep;
}

/** A line has quotes only if it would be misread without. */
export function keptText(keep, names) {
  const lines = Object.entries(keep).map(([label, name]) => {
    const line = `${label}, ${name ?? "none"}`;
    const [labelRead, nameRead] = pairIn(line, names);
    const isClear = labelRead === label && nameRead === name && !/[\r\n]/.test(line);
    return isClear ? line : `${JSON.stringify(label)}, ${JSON.stringify(name)}`;
  });
  return lines.join("\n");
}
