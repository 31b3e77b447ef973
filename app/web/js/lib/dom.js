// Building elements. Strings always become text nodes, never markup.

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

export const notices = (warnings) =>
  warnings.map(({ message }) => el("p.notice.warning", el("strong", "Warning. "), prose(message)));

/** A message from the service, with its `names` set as code. */
export const prose = (message) =>
  message.split(/`([^`]+)`/).map((part, index) => (index % 2 ? el("code", part) : part));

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
export function toast(message) {
  byId("toast").textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(byId("toast")), 5000);
}
