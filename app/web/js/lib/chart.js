// Charts, drawn by Chart.js in the page's style and saved as images.

import { card, el } from "./dom.js";
import { exportButton, filename, save } from "./export.js";
import { amount, plain } from "./format.js";

const { Chart } = globalThis;

export const COLOURS = [
  "#0f6e7c",
  "#c8570f",
  "#6b4fa8",
  "#3d7d2c",
  "#c2185b",
  "#1d5fd0",
  "#a67c00",
  "#6d4c41",
];
export const GREY = "#8794a1";
export const INK = "#17242f";

const FONT = getComputedStyle(document.body).fontFamily;
Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, locale: "en" });
Object.assign(Chart.defaults, { color: "#4a5967", borderColor: "#e6ebef" });
Object.assign(Chart.defaults.plugins.legend, { position: "bottom" });
Object.assign(Chart.defaults.plugins.legend.labels, {
  usePointStyle: true,
  boxHeight: 7,
  padding: 14,
  sort: (a, b) => a.datasetIndex - b.datasetIndex,
});
Chart.defaults.font.family = FONT;

export const axis = (title, options = {}) => ({
  type: "linear",
  title: { display: true, text: title },
  ticks: {
    callback: (value) => plain(value),
    maxTicksLimit: 8,
    maxRotation: 0,
    includeBounds: false,
  },
  ...options,
});

/** A logarithmic axis. Over a wide range only powers of ten are labelled, or labels would overlap. */
export function ratioAxis(title, options) {
  const afterBuildTicks = (scale) => {
    const powers = scale.ticks.filter(({ value }) =>
      /^1e/.test(Number(value.toPrecision(8)).toExponential()),
    );
    if (powers.length > 2) scale.ticks = powers;
  };
  return axis(title, { type: "logarithmic", afterBuildTicks, ...options });
}

export const series = (label, data, colour, options = {}) => ({
  label,
  data,
  borderColor: colour,
  backgroundColor: colour,
  ...options,
});

export const line = (label, data, colour, options = {}) =>
  series(label, data, colour, {
    type: "line",
    borderWidth: 2,
    pointRadius: 0,
    pointStyle: "line",
    ...options,
  });

export const dots = (label, data, colour, options = {}) =>
  line(label, data, colour, {
    showLine: false,
    pointRadius: 3.5,
    pointStyle: "circle",
    ...options,
  });

/** A plugin that draws an upright line at `value` on the x axis, with a label. */
export const marker = (label, value) => ({
  id: "marker",
  afterDatasetsDraw({ ctx: pen, chartArea: { left, right, top, bottom }, scales }) {
    const x = scales.x.getPixelForValue(value);
    if (!(x >= left - 1 && x <= right + 1)) return;
    const isLate = x > (left + right) / 2;
    pen.save();
    pen.fillStyle = INK;
    pen.fillRect(x - 0.5, top, 1, bottom - top);
    Object.assign(pen, { font: `12px ${FONT}`, textAlign: isLate ? "right" : "left" });
    pen.fillText(label, x + (isLate ? -6 : 6), bottom - 8);
    pen.restore();
  },
});

/** The frame of a chart of bars that lie on their side, each from one value to another. */
export function spans(labels, title, write) {
  const label = ({ dataset, raw }) =>
    `${dataset.label}: ${[raw.x ?? raw]
      .flat()
      .map((end) => write(end))
      .join(" to ")}`;
  return {
    type: "bar",
    labels,
    x: axis(title, { beginAtZero: false, grace: "5%" }),
    y: { type: "category", grid: { display: false }, ticks: { autoSkip: false } },
    options: {
      indexAxis: "y",
      interaction: { mode: "index", axis: "y", intersect: false },
      plugins: { tooltip: { callbacks: { label } } },
    },
  };
}

/** A card that holds one chart. `extra` is further content, below it. */
export class Figure {
  #chart;

  constructor(title, ...extra) {
    this.canvas = el("canvas", { role: "img" });
    this.frame = el("div.chart", this.canvas);
    const download = exportButton("Download PNG", title, () => this.#save());
    this.element = card(title, download, this.frame, extra);
    this.rename(title);
  }

  rename(title) {
    this.title = this.element.querySelector("h2").textContent = title;
    this.canvas.ariaLabel = `Chart: ${title}`;
  }

  /** `write` gives a value's text in the tooltip. */
  draw({ type = "line", labels, datasets, x, y, options, plugins, write = amount }) {
    const label = ({ dataset, parsed }) => `${dataset.label}: ${write(parsed.y)}`;
    const title = ([{ raw, label }]) => raw?.title ?? (labels ? label : plain(raw.x));
    this.#chart?.destroy();
    this.#chart = new Chart(this.canvas, {
      type,
      data: { labels, datasets },
      plugins,
      options: {
        // Sharp enough for a slide when it is saved.
        devicePixelRatio: Math.max(devicePixelRatio, 2),
        scales: { x, y },
        interaction: { mode: "nearest", axis: "x", intersect: false },
        plugins: { tooltip: { callbacks: { label, title } } },
        ...options,
      },
    });
  }

  /** The axes' values under a pointer event. */
  valuesAt({ offsetX, offsetY }) {
    const { x, y } = this.#chart.scales;
    return { x: x.getValueForPixel(offsetX), y: y.getValueForPixel(offsetY) };
  }

  /** The chart on white, under its title. */
  #save() {
    const scale = this.#chart.currentDevicePixelRatio;
    const [margin, top] = [16 * scale, 48 * scale];
    const { width, height } = this.canvas;
    const image = el("canvas", { width: width + 2 * margin, height: height + top + margin });
    const pen = image.getContext("2d");
    pen.fillStyle = "white";
    pen.fillRect(0, 0, image.width, image.height);
    pen.fillStyle = INK;
    pen.font = `600 ${15 * scale}px ${FONT}`;
    pen.fillText(this.title, margin, 30 * scale, width);
    pen.drawImage(this.canvas, margin, top);
    // Not toBlob, which Chromium puts off for seconds until it is idle.
    const bytes = Uint8Array.from(atob(image.toDataURL().split(",")[1]), (c) => c.charCodeAt(0));
    save(new Blob([bytes], { type: "image/png" }), filename(this.title, "png"));
  }
}
