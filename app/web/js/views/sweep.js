// The three schemes as one parameter varies.

import { call, invalid } from "../lib/api.js";
import { COLOURS, Figure, GREY, axis, line, ratioAxis } from "../lib/chart.js";
import { card, el, fill, notices } from "../lib/dom.js";
import { csvButton, curlButton } from "../lib/export.js";
import { Field, Fields, form as optionsForm } from "../lib/fields.js";
import { distinct, percent, plain, spaced } from "../lib/format.js";
import { Result } from "../lib/result.js";
import { Table } from "../lib/table.js";
import { SCHEMES } from "../scenario/parameters.js";
import { MEASURES } from "./measures.js";

const MOST_VALUES = 2000;
const MOST_SHARES_OFFERED = 30;
// Schemes often coincide, so each has a dash pattern that shows over the one before.
const DASHES = [[], [], [3, 5]];

export function sweepView(form) {
  const fields = new Fields([
    { name: "parameter", label: "Vary", options: {} },
    { name: "from", label: "From" },
    { name: "to", label: "To" },
    { name: "count", label: "Steps", unit: "values", value: 25 },
    { name: "spacing", label: "Spacing", options: { even: "Equal steps", ratio: "Equal ratios" } },
  ]);
  const labels = Object.entries(MEASURES).map(([name, { label }]) => [name, label]);
  const measure = new Field({
    name: "measure",
    label: "Show",
    options: Object.fromEntries(labels),
  });
  const [figure, table, warnings] = [new Figure("Sweep"), new Table("sweep", 25), el("div.stack")];
  const lead = el("p.lead");
  const parameter = fields.get("parameter");
  let specs = [];
  let ranged;
  let shown;

  /** Offer the parameters that this scenario has, and give a newly chosen one its range. */
  function arrange() {
    specs = form.fields.shown.map(({ spec }) => spec).filter(({ range }) => range);
    const named = form.editor.element.hidden ? [] : form.editor.rows.slice(0, MOST_SHARES_OFFERED);
    named.forEach(([name, share], index) => {
      const range = [0, 2 * Number(share) || 1];
      specs.push({
        name: `retailers.${index}.share`,
        label: `Share of ${name}`,
        unit: "on the list's scale",
        range,
      });
    });
    parameter.offer(specs.map(({ name, label }) => [name, label]));
    if (ranged === parameter.text) return;
    ranged = parameter.text;
    const { range, unit } = chosen();
    ["from", "to"].forEach((name, end) => {
      fields.get(name).text = range[end];
      fill(fields.get(name).unit, unit);
    });
  }

  const chosen = () => specs.find(({ name }) => name === parameter.text);

  async function load(signal) {
    const [spec, options] = [chosen(), fields.read()];
    const values = valuesOf(options, spec);
    const json = {
      scenario: form.read(),
      parameter: spec.name,
      values,
      schemes: Object.keys(SCHEMES),
    };
    const request = { path: "sweep", json };
    return {
      spec,
      request,
      inRatios: options.spacing === "ratio",
      answer: await call(request, signal),
    };
  }

  function show(latest = shown) {
    const { spec, answer, request, inRatios } = (shown = latest);
    const { label, unit, of, write } = MEASURES[measure.text];
    const scale = write === percent ? 100 : 1;
    const { values, schemes, scenario } = request.json;
    const rowsOf = Object.groupBy(answer.rows, (row) => row.scheme);
    const curves = schemes.map((scheme) => ({ label: SCHEMES[scheme], points: rowsOf[scheme] }));
    if (answer.rows[0].poisson) {
      const points = rowsOf[scenario.scheme].map((row) => row.poisson);
      curves.push({ label: `${SCHEMES[scenario.scheme]}, on random sites`, points });
    }
    fill(warnings, notices(answer.warnings));
    fill(lead, `${label} under each scheme. The CSV file also has each scheme's other results.`);
    figure.rename(`${label} as ${spec.label[0].toLowerCase()}${spec.label.slice(1)} varies`);
    figure.draw({
      x: (inRatios ? ratioAxis : axis)(`${spec.label} (${spec.unit})`, {
        min: values[0],
        max: values.at(-1),
      }),
      y: axis(scale === 100 ? `${label}, %` : [label, unit].filter(Boolean).join(" ")),
      write: (value) => write(value / scale),
      datasets: curves.map(({ label, points }, index) => {
        const data = points.map((point, at) => ({ x: values[at], y: scale * of(point) }));
        return line(label, data, index < 3 ? COLOURS[index] : GREY, {
          borderDash: DASHES[index] ?? [8, 4],
          order: -index,
          borderWidth: index === 2 ? 3 : 2,
        });
      }),
    });
    const columns = curves.map(({ label, points }) => ({
      label,
      unit,
      cell: (at) => write(of(points[at])),
    }));
    table.show([{ ...spec, cell: (at) => plain(values[at]) }, ...columns], [...values.keys()]);
  }

  /** The service faults a value by its place in the list, which is nearer one end or the other. */
  function mark(errors) {
    const atEnds = errors.map(({ pointer, detail }) => ({
      pointer: pointer
        .replace(/^\/values\/0$/, "/from")
        .replace(/^\/values\/\d+$/, "/to")
        .replace(/^\/values$/, "/count"),
      detail,
    }));
    return form.markWith(fields, atEnds);
  }

  const actions = [csvButton, curlButton].map((make) => make("sweep", () => shown.request));
  const result = new Result(
    { load, show, mark },
    warnings,
    figure.element,
    card("Values", actions, lead, table.element),
  );
  const follow = () => {
    arrange();
    result.follow();
  };
  const options = optionsForm(() => result.run(), fields.elements, measure.element);
  options.addEventListener("input", ({ target }) =>
    target === measure.control ? shown && show() : follow(),
  );
  const element = el("div.stack", card("Sweep a parameter", null, options), result.element);
  return { title: "Sweep", element, follow, open: () => result.open() };
}

function valuesOf({ from, to, count, spacing }, spec) {
  const refuse = (pointer, detail) => {
    throw invalid([{ pointer, detail }]);
  };
  if (!Number.isInteger(count) || count < 2 || count > MOST_VALUES) {
    refuse("/count", `Enter a whole number from 2 to ${MOST_VALUES}.`);
  }
  if (to <= from) refuse("/to", "Enter a value above the first.");
  if (spacing === "ratio" && from <= 0) refuse("/from", "Equal ratios need a value above 0.");
  const values = spaced(from, to, count, spacing === "ratio");
  // Inner values are rounded to a hundredth of a step or finer, to be readable.
  const tidy = (value, index) => {
    const unit = 10 ** (Math.floor(Math.log10(values[index + 1] - value)) - 2);
    return Number((Math.round(value / unit) * unit).toPrecision(15));
  };
  return distinct(
    spec.whole ? values.map(Math.round) : [from, ...values.slice(0, -1).map(tidy).slice(1), to],
  );
}
