// The service's starting points, and what of the user's own survives the choice of one.

import { call } from "../lib/api.js";
import { button, el, fill } from "../lib/dom.js";
import { lowerFirst } from "../lib/format.js";
import { formTexts } from "./from-api.js";
import { LIBRARIES } from "./library.js";
import { SHARES } from "./origins.js";
import { EXAMPLE_ROWS } from "./retailers.js";
import { GROUPS } from "./specs.js";

const { presets: PRESETS } = await call({ path: "presets" });
const [START, PAPER] = ["macro_cells", "paper"].map((id) => PRESETS.find((its) => its.id === id));

// A preset is a model of the radio, and its money and caches are in GB. Nothing converts a figure
// per video, so none stays beside those.
const PRESETS_OWN = [
  ...GROUPS.Radio.filter(({ options }) => options).map(({ name }) => name),
  ...["money", "storage", "cache.size"],
  ...["backhaul_cost", "requests_per_user", "surcharge"].map((name) => `economics.${name}`),
];

const listed = (words) => new Intl.ListFormat("en-GB").format(words);
const inWords = ({ spec, words }) => `${lowerFirst(spec.label)} (${words})`;

/** Start from a preset, and keep nothing. */
export function startFrom(form, { scenario, guesses } = START) {
  const { texts, rows } = formTexts(scenario);
  form.restore(texts, rows, null, { guesses });
}

/** Whether the list of retailers is the user's own, if only in its names or its terms. */
function hasOwnRetailers(form) {
  const isSame = (rows) => String(rows) === String(form.editor.rows);
  const theirs = PRESETS.map(({ scenario }) => scenario.retailers?.map(Object.values));
  return form.isNamed && (form.origins.hasOwnShares || ![EXAMPLE_ROWS, ...theirs].some(isSame));
}

/** Take a preset's figures wherever the user has given none. Returns what to tell the user. */
function fillIn(form, { scenario, guesses }) {
  const preset = formTexts(scenario);
  const facts = form.origins.facts.filter(({ spec }) => spec.name !== SHARES);
  const isNews = ({ spec, text }) =>
    text !== preset.texts[spec.name] || guesses.includes(spec.name);
  const isFile = ({ spec }) => LIBRARIES.some(({ field }) => field === spec.name);
  const told = facts.filter(
    (field) => !field.element.hidden && field.spec.defaultOf && !isFile(field) && isNews(field),
  );
  const words = new Map(told.map((field) => [field, inWords(field)]));
  const kept = facts.filter(({ spec }) => !PRESETS_OWN.includes(spec.name));
  const own = kept.map(({ spec }) => spec.name);

  const texts = { ...preset.texts };
  if (form.text("report")) texts["catalogue.video_size_gb"] = "";
  for (const { spec, text, element } of kept) {
    texts[spec.name] = text;
    if (!element.hidden) Object.assign(texts, spec.unitOf);
  }
  for (const name of ["places", "scheme", ...LIBRARIES.map(({ field }) => field)])
    texts[name] = form.text(name);
  const [keepsRows, { hasOwnShares }] = [hasOwnRetailers(form), form.origins];
  if (keepsRows || hasOwnShares) texts[SHARES] = form.text(SHARES);
  const files = form.uploads.map(({ library }) => `your ${library.noun}`);

  form.restore(texts, keepsRows ? form.editor.rows : preset.rows, keepsRows && form.editor.doubts, {
    guesses,
    own: hasOwnShares ? [...own, SHARES] : own,
  });

  const { stay = [], go = [] } = Object.groupBy(told, (field) =>
    !field.element.hidden && inWords(field) === words.get(field) ? "stay" : "go",
  );
  const all = [...new Set(files), keepsRows && "your retailers", ...stay.map(inWords)];
  return [
    all.some(Boolean) && ["Kept: ", `${listed(all.filter(Boolean))}. `],
    go.length > 0 && [
      "Not kept, since the preset has another unit or model: ",
      `${listed(go.map((field) => words.get(field)))}. Undo brings that back.`,
    ],
  ].filter(Boolean);
}

/** `onPaper(start)` clears what else belongs to another market, and calls `start`. */
export function presetChooser(form, onPaper) {
  const about = el("p.hint", { role: "status" });
  const choice = (preset) => {
    const choose = () => {
      const news = fillIn(form, preset).map(([lead, text]) => [el("strong", lead), text]);
      fill(about, `${preset.name}: ${preset.description} `, news);
    };
    return button(preset.name, choose, {
      title: preset.description,
      class: !preset.scenario.costs && "link",
    });
  };
  form.addEventListener("change", () => fill(about));
  // Those with costs make a whole business case, so they come first.
  const rank = (preset) => (preset === START ? 0 : preset.scenario.costs ? 1 : 2);
  const ordered = PRESETS.filter((preset) => preset !== PAPER).toSorted(
    (a, b) => rank(a) - rank(b),
  );
  const title = el("span", { id: "presets-title" }, "Take the guesses from");
  const paper = button("Open the paper's market", () => onPaper(() => startFrom(form, PAPER)), {
    title: PAPER.description,
    class: "link",
  });
  return el(
    "div.start",
    el(
      "div.presets",
      { role: "group", "aria-labelledby": title.id },
      title,
      ordered.map(choice),
      el("div.paper", paper),
    ),
    about,
  );
}
