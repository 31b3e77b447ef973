// The user's own site lists, viewing reports and retailers.

import { card, el, fill } from "../lib/dom.js";
import { Field, form as optionsForm } from "../lib/fields.js";
import { amount, plain, whole } from "../lib/format.js";
import { catalogues, layouts } from "../scenario/library.js";
import { reading, storedList } from "./stored.js";
import { Uploader } from "./upload.js";

const columnsOf = ({ columns }) => [...new Set(Object.values(columns))].filter(Boolean).join(", ");

function layoutFacts(layout) {
  const [west, south, east, north] = layout.bounds.map(
    (degrees, edge) =>
      `${Math.abs(degrees).toFixed(3)}°${["EW", "NS"][edge % 2][Number(degrees < 0)]}`,
  );
  return {
    Sites: `${whole(layout.sites)}, with ${whole(layout.sites_in_area)} in the service area`,
    "Service area": `${amount(layout.area_km2)} km², ${amount(layout.site_density)} sites per km²`,
    Place: `${south} to ${north}, ${west} to ${east}`,
    Columns: `${columnsOf(layout)} (${layout.crs})`,
  };
}

const catalogueFacts = (catalogue) => ({
  Videos: `${whole(catalogue.videos)}, with a total count of ${whole(catalogue.total_views)}`,
  "Fitted concentration (β)": amount(catalogue.zipf_exponent, 3),
  "Most viewed": catalogue.most_viewed
    .slice(0, 3)
    .map(({ title, views }) => `${title} (${plain(views)})`)
    .join("; "),
  Columns: columnsOf(catalogue),
});

/** Typed lines such as "Alder Video 37%" get a tab before the share, or names would be split. */
function separated(text) {
  const hasSeparators = /[\t,;|]/.test(text);
  const hasTwoNumbers = /\d%? +[\d.]+ *%? *$/m.test(text);
  return hasSeparators || hasTwoNumbers ? text : text.replace(/:? +(\S+(?: *%)?) *$/gm, "\t$1");
}

export function dataView(form) {
  function storing(library, subject, options) {
    const onRead = async ({ id }) => {
      await library.refresh();
      form.update({ [library.field]: id });
    };
    return new Uploader({ path: library.path, subject, options, named: true, onRead });
  }

  const retailersRead = el("div.stack");
  function useRetailers(answer) {
    const rows = answer.retailers.map(({ name, share }) => [name, share]);
    form.update({ shares: "list" }, rows);
    fill(
      retailersRead,
      reading(answer, { Retailers: whole(rows.length), Columns: columnsOf(answer) }),
    );
  }

  const uploaders = {
    layouts: storing(layouts, "a site list", ["lat", "lon", "bbox", "crs", "order"]),
    catalogues: storing(catalogues, "a viewing report", ["title", "count", "repeats"]),
    retailers: new Uploader({
      path: "retailers",
      subject: "a list of retailers",
      options: ["title", "count"],
      onRead: useRetailers,
    }),
  };
  const pasted = new Field({
    name: "pasted",
    label: "Paste names and shares",
    lines: 3,
    placeholder: "Retailer A, 50\nRetailer B, 30\nRetailer C, 20",
  });
  pasted.control.required = true;
  const paste = optionsForm(
    () => uploaders.retailers.take(new File([separated(pasted.text)], "the pasted text")),
    pasted.element,
    el("div.run", el("button", "Use the pasted retailers")),
  );

  form.addEventListener("change", () => {
    Object.values(uploaders).forEach((uploader) => uploader.forget());
    if (form.text("shares") !== "list") fill(retailersRead);
  });

  const section = (title, about, ...content) =>
    card(title, null, el("p.lead", about), el("div.stack", content));
  const element = el(
    "div.stack",
    section(
      "Site list",
      "One row for each site or sector, with its coordinates. Prices then follow your real geometry.",
      uploaders.layouts.element,
      storedList(form, layouts, layoutFacts),
    ),
    section(
      "Viewing report",
      "Titles with views or hours. The counts matter when caches are filled by popularity.",
      uploaders.catalogues.element,
      storedList(form, catalogues, catalogueFacts),
    ),
    section(
      "Retailers",
      "Names with shares on any scale. They go into the scenario, where you can edit them; nothing is stored.",
      paste,
      uploaders.retailers.element,
      retailersRead,
    ),
  );

  function focus(subject) {
    const control = subject === "retailers" ? pasted.control : uploaders[subject].input;
    control.focus();
    control.closest(".card").scrollIntoView({ block: "nearest" });
  }

  const open = () => [layouts, catalogues].forEach((library) => library.refresh());
  return { title: "Data", element, open, focus };
}
