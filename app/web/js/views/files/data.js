// The first step: the facts, and the user's own site lists, retailers, viewing reports and demand maps.

import { button, card, el, fill, notices } from "../../lib/dom.js";
import { Field, form as optionsForm } from "../../lib/fields.js";
import { counted } from "../../lib/format.js";
import { catalogues, demandMaps, layouts, refreshLibraries } from "../../scenario/library.js";
import { REPORT } from "../../scenario/own-terms.js";
import { retailerNames } from "../analysis.js";
import { factsCard } from "./facts.js";
import { reading } from "./reading.js";
import { storedList } from "./stored.js";
import { Uploader } from "./upload.js";
import { videoSize } from "./video-size.js";

const TABLES = "CSV, Excel, JSON or Parquet";
const MAPS = "GeoJSON, KML, zipped Shapefile, GeoPackage";

const section = (title, about, ...content) =>
  card(title, null, el("p.lead", about), el("div.stack", content));

/** The scenario's own field for a library, or one retailer's if `rowOf()` gives a row. */
const slotOf = (form, library, rowOf = () => undefined) => ({
  get id() {
    return rowOf() ? rowOf()[2]?.[REPORT] : form.text(library.field);
  },
  use: (id) => (rowOf() ? form.editor.attach(rowOf(), id) : form.use(library, id)),
});

function storedPart(form, library, formats, slot = slotOf(form, library)) {
  async function onRead({ id }) {
    const { replacing } = uploader;
    await library.refresh();
    if (form.uploads.some((used) => used.id === replacing?.id))
      form.replace(library, replacing.id, id);
    else slot.use(id);
  }
  const uploader = new Uploader({
    path: library.path,
    subject: `a ${library.noun}`,
    formats,
    named: true,
    onRead,
  });
  const { details, list, draw } = storedList(form, library, slot);
  return {
    uploader,
    draw,
    control: uploader.input,
    elements: [uploader.element, details, uploader.options, list],
  };
}

function reportsPart(form) {
  const owner = new Field({ name: "owner", label: "Whose report it is", options: {} });
  const rowOf = () =>
    form.isNamed && owner.text ? form.editor.rows.find(([name]) => name === owner.text) : undefined;
  const part = storedPart(
    form,
    catalogues,
    `${TABLES}, or a request log`,
    slotOf(form, catalogues, rowOf),
  );
  const size = videoSize(form, rowOf);
  owner.control.oninput = () => [part, size].forEach(({ draw }) => draw());
  form.addEventListener("change", () => {
    const names = form.isNamed ? retailerNames(form) : [];
    owner.offer([["", "Shared by all retailers"], ...names.map((name) => [name, `${name} alone`])]);
    fill(
      owner.hint,
      form.isNamed
        ? "A retailer's own report replaces the shared one for it."
        : "Name the retailers to give each its own report.",
    );
    owner.control.oninput();
  });
  const [drop, ...rest] = part.elements;
  return { ...part, size, elements: [el("div.options", owner.element), drop, size.element, rest] };
}

function retailersPart(form) {
  const details = el("div.stack");
  let rowsRead;
  function onRead(answer, name) {
    // A retailer that is listed again keeps its own terms.
    const terms = new Map(form.isNamed ? form.editor.rows.map(([name, , own]) => [name, own]) : []);
    const rows = answer.retailers.map(({ name, share }) => [name, share, terms.get(name)]);
    const { warnings } = answer;
    form.dispatchEvent(new CustomEvent("relist", { detail: rows }));
    form.update(
      { shares: "list" },
      rows,
      warnings.length ? { name: `The list of retailers (${name})`, warnings } : null,
    );
    rowsRead = form.editor.rows;
    fill(details, reading("retailers", answer));
  }
  const uploader = new Uploader({
    path: "retailers",
    subject: "a list of retailers",
    formats: TABLES,
    onRead,
  });
  const pasted = new Field({
    name: "pasted",
    label: "Paste names and shares",
    text: true,
    lines: 4,
    placeholder: "Retailer A, 50\nRetailer B, 30\nRetailer C, 20",
  });
  pasted.control.required = true;
  const paste = optionsForm(
    () => uploader.take(new File([pasted.text], "the pasted text")),
    pasted.element,
    el("div.run", el("button", "Use the pasted retailers")),
  );
  const inUse = el("span");
  const edit = button("Edit them", () => form.fields.get("shares").focus(), { class: "link" });
  form.addEventListener("change", () => {
    const count = form.isNamed ? form.editor.rows.length : form.value("retailers.count");
    const guess = !form.origins.hasOwnShares && el("span.guess", "Their shares are made up. ");
    fill(inUse, count > 0 && `The scenario has ${counted(count, "retailer")}. `, guess);
    // A link, a study or undo brings a list back with its notes, though not with how it was read.
    if (form.isNamed && form.editor.rows === rowsRead) return;
    fill(details, form.isNamed && notices(form.editor.doubts?.warnings ?? [], true));
  });
  return {
    uploader,
    control: pasted.control,
    elements: [el("p", inUse, edit), paste, uploader.element, details, uploader.options],
  };
}

/** `onPaper` is as `presetChooser` takes it. */
export function dataView(form, onPaper) {
  const facts = factsCard(form, onPaper);
  const parts = {
    [layouts.path]: storedPart(form, layouts, `${TABLES}; ${MAPS} or OSM`),
    retailers: retailersPart(form),
    [catalogues.path]: reportsPart(form),
    [demandMaps.path]: storedPart(form, demandMaps, `GeoTIFF, ${MAPS}, or a table of points`),
  };
  const needsSites = el("p.notice.warning", "A demand map counts only together with a site list.");
  form.addEventListener("change", () => {
    for (const { uploader } of Object.values(parts)) uploader.forget();
    needsSites.hidden = Boolean(form.text(layouts.field)) || !form.text(demandMaps.field);
  });
  const element = el(
    "div.stack",
    facts.element,
    el(
      "div.files",
      section(
        "Site list",
        "One row for each site or sector, with its coordinates. Prices then follow your real geometry.",
        parts[layouts.path].elements,
      ),
      section(
        "Retailers",
        "Names with shares on any scale. They go into the scenario, where you can edit them; nothing is stored.",
        parts.retailers.elements,
      ),
      section(
        "Viewing report",
        "Titles with views or hours, and their dates, run times or sizes if you have them. The counts matter when caches are filled by popularity.",
        parts[catalogues.path].elements,
      ),
      section(
        "Demand map",
        "Optional: where the users are, such as a census or a population grid. Without one they are spread evenly, or follow the site list's traffic.",
        needsSites,
        parts[demandMaps.path].elements,
      ),
    ),
  );

  function focus(subject) {
    const { control } = parts[subject];
    control.focus();
    control.closest(".card").scrollIntoView({ block: "nearest" });
  }

  /** Ask for the file behind an upload that is gone. */
  function replace(upload) {
    const { uploader } = parts[upload.library.path];
    focus(upload.library.path);
    uploader.replacing = upload;
    uploader.input.click();
  }

  const show = (isInView) =>
    [facts, parts[catalogues.path].size].forEach((its) => its.show(isInView));
  return { element, open: refreshLibraries, show, focus, replace };
}
