// The cache size that earns most once the storage is paid for.

import { call } from "../../lib/api.js";
import { COLOURS, Figure, GREY, axis, dots, line, marker } from "../../lib/chart.js";
import { badge, button, card, el, fill, tile } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { amount, plain, spaced } from "../../lib/format.js";
import { questionSpec, schema } from "../../lib/schema.js";
import { Table } from "../../lib/table.js";
import { analysis } from "../analysis.js";
import { moneyOf } from "../money.js";
import { viewNotices } from "../warnings.js";

const ROWS = 10;
const cost = (name, per, value, hint) =>
  questionSpec(name, { unit: `${schema.questions[name].unit.text} per ${per}`, value, hint });
const SPECS = [
  cost("cost_per_slot", "site per month", 0.05, "A slot is room for one video."),
  cost("cost_per_gb", "month", 0.01, "At each site. You can type “10 per TB”."),
];
const AMOUNTS = [
  { member: "net_profit", label: "Profit after storage", colour: COLOURS[0] },
  { member: "nsp_profit", label: "Profit before storage", colour: GREY },
  { member: "storage_cost", label: "Storage cost", colour: COLOURS[1] },
];

/** In a large catalogue the losses of huge caches would flatten the peak, so they are left off. */
function widthShown(curve, best, now) {
  const isFarOff = (row) =>
    row.size > Math.max(best.size, now.size) && row.net_profit < -best.net_profit;
  return Math.max(((best.size && curve.find(isFarOff)) || curve.at(-1)).size, now.size);
}

/** The service's sizes crowd around the best. These are spread out, with the best and the present. */
function sampleOf(curve, best, now, width) {
  const nearest = (size) =>
    curve.reduce((a, b) => (Math.abs(b.size - size) < Math.abs(a.size - size) ? b : a));
  const reach = Math.min(width, 3 * Math.max(best.size, now.size));
  const rows = [...spaced(0, reach, ROWS).map(nearest), best, now];
  return [...new Map(rows.map((row) => [row.size, row])).values()].sort((a, b) => a.size - b.size);
}

export function storageView(form) {
  const fields = new Fields(SPECS);
  const [warnings, tiles, lead] = [el("div.stack"), el("dl.tiles"), el("p.lead.after")];
  const figure = new Figure("Profit at each cache size", lead);
  const table = new Table("storage plan", ROWS + 2);
  let request;

  function arrange() {
    const inGb = form.text("storage") === "gb";
    fields.get("cost_per_slot").element.hidden = inGb;
    fields.get("cost_per_gb").element.hidden = !inGb;
  }

  async function load(signal) {
    const scenario = form.read();
    const asked = { path: "storage-plan", json: { scenario, ...fields.read() } };
    const answer = await call(asked, signal);
    return { asked, answer, money: moneyOf(scenario, answer.area_km2) };
  }

  function show({ asked, answer, money }) {
    const inGb = "cost_per_gb" in asked.json;
    const [field, unit] = inGb ? ["cache.size_gb", "GB"] : ["cache.size", "videos"];
    const sizeName = field.replace(".", "_");
    const sized = (point) => ({ ...point, size: point[sizeName] });
    const [best, now, curve] = [sized(answer.best), sized(answer.current), answer.curve.map(sized)];
    const poisson = answer.poisson && sized(answer.poisson);
    const gain = best.net_profit - now.net_profit;
    request = asked;
    fill(warnings, viewNotices(answer.warnings));
    fill(
      tiles,
      tile("Best cache size", plain(best.size), `${unit} per site`),
      AMOUNTS.map(({ member, label }) => tile(label, ...money.tile(best[member]))),
    );
    fill(
      lead,
      gain > 0 &&
        el(
          "strong",
          `That earns ${money.write(gain)} ${money.unit} more than the present ${plain(now.size)} ${unit}. `,
        ),
      answer.exhaustive
        ? "The best size was found by pricing every whole size. "
        : "The best size was searched for along each peak. ",
      poisson &&
        `On random (Poisson) sites the best would be ${plain(poisson.size)} ${unit}, earning ${money.write(poisson.net_profit)} ${money.unit}. `,
      best.size > 0 &&
        best.size !== now.size &&
        button("Use the best size in the scenario", () => form.update({ [field]: best.size }), {
          class: "export",
        }),
    );
    const points = (rows, member) =>
      rows.map((row) => ({ x: row.size, y: row[member] * money.scale }));
    const width = widthShown(curve, best, now);
    figure.draw({
      x: axis(`Cache size, ${unit} per site`, { min: 0, max: width }),
      y: axis(`Money, ${money.unit}`),
      plugins: [marker(`Now: ${plain(now.size)}`, now.size)],
      datasets: [
        dots("Best size", points([best], "net_profit"), COLOURS[0], {
          pointRadius: 6,
          pointStyle: "rectRot",
          clip: false,
        }),
        ...AMOUNTS.map(({ member, label, colour }, index) =>
          line(
            label,
            points(curve, member),
            colour,
            index ? { borderDash: [6, 4] } : { borderWidth: 3 },
          ),
        ),
      ],
    });
    const size = {
      ...questionSpec(sizeName),
      cell: (row) => [
        plain(row.size),
        row.size === best.size && badge("Best", "in"),
        row.size === now.size && badge("Now"),
      ],
    };
    const columns = AMOUNTS.map(({ member, label }) => ({
      label,
      unit: money.unit,
      cell: (row) => amount(row[member] * money.scale),
    }));
    table.show([size, ...columns], sampleOf(curve, best, now, width));
  }

  const actions = [csvButton, curlButton].map((make) => make("storage plan", () => request));
  const view = analysis(
    form,
    {
      heading: "Plan storage",
      about: "A larger cache earns more, and costs more at every site.",
      fields,
      arrange,
      load,
      show,
    },
    warnings,
    tiles,
    figure.element,
    card(
      "Sizes along the curve",
      actions,
      table.element,
      el("p.lead.after", "The CSV file has more sizes, closest around the best."),
    ),
  );
  return { ...view, title: "Storage" };
}
