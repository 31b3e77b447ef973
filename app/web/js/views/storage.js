// The cache size that earns most once the storage is paid for.

import { call } from "../lib/api.js";
import { COLOURS, Figure, GREY, axis, dots, line } from "../lib/chart.js";
import { button, card, el, fill, notices, tile } from "../lib/dom.js";
import { csvButton, curlButton } from "../lib/export.js";
import { Fields, form as optionsForm } from "../lib/fields.js";
import { amount, counted, whole } from "../lib/format.js";
import { Result } from "../lib/result.js";
import { Table } from "../lib/table.js";
import { MONEY } from "../scenario/parameters.js";

const AMOUNTS = [
  { member: "net_profit", label: "Profit after storage", colour: COLOURS[0] },
  { member: "nsp_profit", label: "Profit before storage", colour: GREY },
  { member: "storage_cost", label: "Storage cost", colour: COLOURS[1] },
];

export function storageView(form) {
  const fields = new Fields([
    {
      name: "cost_per_slot",
      label: "Cost of room for one video",
      unit: "per site per month",
      value: 0.05,
    },
  ]);
  const [warnings, tiles, lead] = [el("div.stack"), el("dl.tiles"), el("p.lead.after")];
  const figure = new Figure("Profit at each cache size", lead);
  const table = new Table("storage plan", 10);
  let request;

  async function load(signal) {
    const asked = { path: "storage-plan", json: { scenario: form.read(), ...fields.read() } };
    return { asked, answer: await call(asked, signal) };
  }

  function show({ asked, answer }) {
    const { best, curve, poisson, exhaustive } = answer;
    request = asked;
    fill(warnings, notices(answer.warnings));
    fill(
      tiles,
      tile("Best cache size", whole(best.cache_size), "videos per site"),
      AMOUNTS.map(({ member, label }) => tile(label, amount(best[member]), MONEY)),
    );
    const use = () => form.update({ "cache.size": best.cache_size });
    fill(
      lead,
      exhaustive
        ? "The best size was found by pricing every whole size. "
        : "The best size was searched for along each peak. ",
      poisson &&
        `On random (Poisson) sites the best would be ${counted(poisson.cache_size, "video")}, earning ${amount(poisson.net_profit)} ${MONEY}. `,
      best.cache_size > 0 && button("Use the best size in the scenario", use, { class: "export" }),
    );
    const points = (rows, member) => rows.map((row) => ({ x: row.cache_size, y: row[member] }));
    figure.draw({
      x: axis("Cache size (videos per site)", { min: 0, max: widthShown(curve, best) }),
      y: axis(`Money ${MONEY}`),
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
      label: "Cache size",
      symbol: "Q",
      unit: "videos per site",
      cell: (row) => [
        whole(row.cache_size),
        " ",
        row.cache_size === best.cache_size && el("span.badge.in", "Best"),
      ],
    };
    const columns = AMOUNTS.map(({ member, label }) => ({
      label,
      unit: MONEY,
      cell: (row) => amount(row[member], 6),
    }));
    const place = curve.findIndex((row) => row.cache_size === best.cache_size);
    table.pager.page = Math.floor(Math.max(place, 0) / table.pager.size);
    table.show([size, ...columns], curve);
  }

  const mark = (errors) => form.markWith(fields, errors);
  const actions = [csvButton, curlButton].map((make) => make("storage plan", () => request));
  const result = new Result(
    { load, show, mark },
    warnings,
    tiles,
    figure.element,
    card("Sizes along the curve", actions, table.element),
  );
  const options = optionsForm(() => result.run(), fields.elements);
  options.addEventListener("input", () => result.follow());
  const about = el(
    "p.lead",
    "A larger cache earns more and costs more at every site. The scenario's own cache size is not used here.",
  );
  const element = el("div.stack", card("Plan storage", null, about, options), result.element);
  return { title: "Storage", element, follow: () => result.follow(), open: () => result.open() };
}

/** In a large catalogue the losses of huge caches would flatten the peak, so they are left off. */
function widthShown(curve, best) {
  const isFarOff = (row) => row.cache_size > best.cache_size && row.net_profit < -best.net_profit;
  return ((best.cache_size && curve.find(isFarOff)) || curve.at(-1)).cache_size;
}
