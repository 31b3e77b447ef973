// Building elements. Strings always become text nodes, never markup.

import { reworded } from "./mentions.js";

export const byId = (id) => document.getElementById(id);

let count = 0;
export const newId = () => `element-${++count}`;

/** `el("p.note", {hidden: true}, "text", child)`. The attributes are optional. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  return fill(element, ...children);
}

/** Replace an element's children. Lists are flattened; null, false and "" are left out. */
export function fill(element, ...children) {
  const kept = children
    .flat(Infinity)
    .filter((child) => child != null && child !== false && child !== "");
  element.replaceChildren(...kept);
  return element;
}

export const button = (label, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, label);

/** One of the paper's symbols, set after the plain words that it stands for. */
export const symbol = (text) => (text ? ["\u00a0", el("span.symbol", text)] : null);

export const card = (title, actions, ...content) =>
  el("section.card", el("header", el("h2", title), el("div.actions", actions)), content);

/** A warning may be `about` something whose name is the user's, and may be `ofFile`. */
export const notices = (warnings, ofFiles = false) =>
  warnings.map(({ about, message, ofFile = ofFiles }) =>
    el("p.notice.warning", el("strong", "Warning. "), about, prose(message, ofFile)),
  );

/** Warnings above every view, until the scenario changes. */
export const announce = (warnings) => fill(byId("notice"), notices(warnings));

/** A message from the service, in the page's words. A name that has none is set as code. */
export const prose = (message, ofFile) =>
  reworded(message, ofFile).map((part) =>
    typeof part === "string" ? part : el("code", part.code),
  );

export const tile = (label, value, unit) =>
  el("div.tile", el("dt", label), el("dd.value", value), el("dd.unit", unit));

export const badge = (text, kind) => [" ", el(kind ? `span.badge.${kind}` : "span.badge", text)];

/** A list of terms, from [label, text] pairs. Those without a text are left out. */
export const factList = (pairs) =>
  el(
    "dl.facts",
    pairs
      .filter(([, text]) => text)
      .map(([label, text]) => el("div", el("dt", label), el("dd", text))),
  );

/** Tell the address that a view's options changed without typing. */
export const optionsChanged = () => document.dispatchEvent(new Event("input"));

let toastTimer;
/** The page's own `text`, and perhaps a `message` from the service. */
export function toast(text, message) {
  fill(byId("toast"), text, message && [" ", prose(message)]);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(byId("toast")), 5000);
}
