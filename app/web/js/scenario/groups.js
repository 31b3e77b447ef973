// How the form is laid out: in groups that say what they hold while they are closed.

import { el, fill } from "../lib/dom.js";
import { counted, lowerFirst, rounded } from "../lib/format.js";
import { catalogues } from "./library.js";
import { guessCount } from "./origins.js";
import { GROUPS } from "./specs.js";

const OPEN_GROUP = "Demand";
const SLIDER_STEPS = 200;

function briefOf({ spec, text, initial, words }) {
  const isAside = spec.more || spec.extra;
  if (!text || spec.brief === "" || (isAside && text === initial)) return null;
  return isAside
    ? `${lowerFirst(spec.label)} ${words}`
    : (spec.brief ?? "#").replace("#", () => words);
}

/** The cache size that holds a whole catalogue, if it is known. `of(path)` gives a field's value,
 * and `stored` is the record of its upload. */
export function roomFor(of, stored, inGb) {
  const videos = stored?.videos ?? of("catalogue.videos");
  if (!inGb) return videos;
  const gbPerSecond = (of("catalogue.bitrate_mbps") ?? of("network.bitrate_mbps") ?? 5) / 8000;
  const each = of("catalogue.video_size_gb") ?? of("catalogue.video_duration_s") * gbPerSecond;
  return (
    videos * each ||
    stored?.total_size_gb ||
    3600 * stored?.total_duration_hours * gbPerSecond ||
    undefined
  );
}

/** The same for the scenario's catalogue, in the cache's unit. */
export function catalogueRoom(form) {
  const of = (name) => form.value(name);
  return roomFor(of, catalogues.find(of("catalogue.id")), form.text("storage") === "gb");
}

/** A slider in equal ratios, from a thousandth of the catalogue to all of it. */
function cacheSlider(form) {
  const field = () =>
    form.fields.get(form.text("storage") === "gb" ? "cache.size_gb" : "cache.size");
  let [least, most] = [1, 1];
  const slider = el("input", {
    type: "range",
    max: SLIDER_STEPS,
    "aria-label": "Slider for cache size",
    oninput: () => {
      const size = least * (most / least) ** (slider.value / SLIDER_STEPS);
      field().text =
        Number(slider.value) === SLIDER_STEPS
          ? Math.ceil(most)
          : Math.max(Math.round(rounded(size, 3)), 1);
    },
  });
  return () => {
    most = catalogueRoom(form) ?? most;
    least = Math.max(most / 1000, 1);
    const { note, value, words } = field();
    if (slider.nextSibling !== note) note.before(slider);
    slider.ariaValueText = words;
    // Small sizes share a whole number, and the keyboard must be able to step through them.
    if (document.activeElement === slider) return;
    slider.value = (SLIDER_STEPS * Math.log(value / least)) / Math.log(most / least) || 0;
  };
}

/** Put each switch in the place of the unit of the field that it has chosen. */
function placeSwitches(form) {
  for (const { spec, control, unit } of form.fields.shown.filter(({ spec }) => spec.unitOf)) {
    const chooser = form.fields.get(Object.keys(spec.unitOf)[0]);
    if (chooser.control.parentElement === control.parentElement) continue;
    const hadFocus = document.activeElement === chooser.control;
    chooser.control.ariaLabel = chooser.spec.label;
    chooser.control.className = "unit";
    unit.hidden = true;
    unit.after(chooser.control);
    if (hadFocus) chooser.control.focus();
  }
}

export function groupsOf(form) {
  const groups = Object.entries(GROUPS).map(([title, specs]) => {
    const fields = specs.map(({ name }) => form.fields.get(name));
    const part = (isMore) =>
      fields.filter(({ spec }) => !spec.more !== isMore).map((field) => field.element);
    const [brief, guessed] = [el("small.brief"), el("small.guessed")];
    const element = el(
      "details.group",
      { open: title === OPEN_GROUP },
      el("summary", el("span", title), guessed, brief),
      el("div.group-fields", part(false)),
      part(true).length > 0 &&
        el("details.more", el("summary", `More ${title.toLowerCase()} settings`), part(true)),
      title === "Retailers" && form.editor.element,
    );
    return { title, fields, brief, guessed, element };
  });
  const followCache = cacheSlider(form);

  function arrange(guesses) {
    placeSwitches(form);
    followCache();
    for (const { title, fields, brief, guessed } of groups) {
      const { length } = fields.filter((field) => guesses.includes(field));
      fill(guessed, length > 0 && guessCount(length));
      const parts = fields.filter(({ element }) => !element.hidden).map(briefOf);
      if (title === "Retailers" && form.isNamed)
        parts.push(counted(form.editor.rows.length, "named retailer"));
      if (title === "Costs" && !parts.some(Boolean)) parts.push("Not given");
      fill(brief, parts.filter(Boolean).join(" · "));
    }
  }

  const elements = Object.fromEntries(groups.map(({ title, element }) => [title, element]));
  return { elements, arrange };
}
