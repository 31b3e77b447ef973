// Draws a coverage map. Chart.js gives the axes; cells and sites are painted straight onto the
// canvas, which stays quick for 200,000 sites.

import { INK, axis } from "../../lib/chart.js";
import { amount, percent, plain, roundStep, shortened } from "../../lib/format.js";
import { canvasOf, paintMark, paintSites } from "./map-marks.js";

// Each ramp gets steadily darker, so that it reads without colour vision. Demand stays pale and
// grey, below the retailers' colours, and its few highest cells do not set the scale.
export const LAYERS = {
  hits: {
    member: "hit_probability",
    label: "Chance of a hit",
    write: percent,
    top: 1,
    ramp: [
      [255, 251, 214],
      [199, 233, 180],
      [110, 198, 186],
      [41, 153, 192],
      [44, 98, 176],
    ],
  },
  demand: {
    member: "demand",
    label: "Users, against the mean",
    write: (ratio) => `${amount(ratio, 2)}×`,
    top: 0.98,
    ramp: [
      [250, 250, 247],
      [214, 211, 200],
      [150, 145, 132],
    ],
  },
};
// The axes' sizes are fixed so that a kilometre can be given one length in both directions.
const [LEFT, BELOW, EDGE] = [62, 52, 10];
const [RAMP_HEIGHT, KEY_LINE, KEY_COLUMN] = [46, 20, 130];
const TICK_PIXELS = 50;

function colour(ramp, part) {
  const place = Math.min(part, 1) * (ramp.length - 1);
  const low = Math.min(Math.floor(place), ramp.length - 2);
  return ramp[low].map(
    (level, channel) => level + (ramp[low + 1][channel] - level) * (place - low),
  );
}

/** One pixel for each cell, north up, and the values at the two ends of the colours. */
function raster(grid, { member, ramp, top }) {
  const rows = grid[member];
  const values = Float64Array.from(rows.flat().filter((value) => value !== null)).sort();
  const [low, high] = [
    values.at(0),
    values.at(Math.round(top * (values.length - 1))) || values.at(-1),
  ];
  const pixels = new ImageData(rows[0].length, rows.length);
  rows
    .toReversed()
    .flat()
    .forEach((value, index) => {
      if (value !== null)
        pixels.data.set([...colour(ramp, (value - low) / (high - low || 1)), 255], 4 * index);
    });
  return { image: canvasOf(pixels), low, high };
}

function paintMap({ ctx: pen, chartArea, scales }, { grid, area, sites }, image, marks) {
  const [x, y] = [scales.x, scales.y].map((scale) => (km) => scale.getPixelForValue(km));
  const half = grid.cell_km / 2;
  const [left, top] = [x(grid.x_km[0] - half), y(grid.y_km.at(-1) + half)];
  pen.beginPath();
  pen.rect(chartArea.left, chartArea.top, chartArea.width, chartArea.height);
  pen.clip();
  pen.imageSmoothingEnabled = false;
  if (image)
    pen.drawImage(
      image,
      left,
      top,
      x(grid.x_km.at(-1) + half) - left,
      y(grid.y_km[0] - half) - top,
    );
  pen.beginPath();
  area.x_km.forEach((km, corner) => pen.lineTo(x(km), y(area.y_km[corner])));
  pen.closePath();
  Object.assign(pen, { strokeStyle: INK, fillStyle: "#f3f6f8" });
  if (!image) pen.fill();
  pen.stroke();
  paintSites(pen, chartArea, sites.x_km.map(x), sites.y_km.map(y), marks);
}

function paintRamp(pen, left, top, width, { ramp, label, write }, { low, high }) {
  pen.fillStyle = pen.createLinearGradient(left, 0, left + width, 0);
  ramp.forEach((rgb, stop) => pen.fillStyle.addColorStop(stop / (ramp.length - 1), `rgb(${rgb})`));
  pen.fillRect(left, top, width, 12);
  pen.fillStyle = INK;
  Object.entries({ left: write(low), center: label, right: write(high) }).forEach(
    ([align, text], place) => {
      pen.textAlign = align;
      pen.fillText(text, left + (width * place) / 2, top + 28);
    },
  );
}

/** `layer` is one of LAYERS, or nothing for plain ground; `marks` are those of the sites. */
export function mapChart(map, layer, marks) {
  const { grid } = map;
  const cells = layer && raster(grid, layer);
  const keyColumns = ({ width }) => Math.max(Math.floor((width - LEFT) / KEY_COLUMN), 1);
  const keyHeight = (chart) =>
    KEY_LINE * Math.ceil(marks.kinds.length / keyColumns(chart)) + (layer ? RAMP_HEIGHT : 6);
  /** The plot's size in pixels. A chart that is out of view has no size of its own. */
  const room = (chart) => ({
    width: Math.max(chart.width - LEFT - EDGE, 1),
    height: Math.max(chart.height - BELOW - keyHeight(chart) - EDGE, 1),
  });

  function paintKey(chart) {
    const { ctx: pen, height, width, options } = chart;
    const [top, columns] = [height - keyHeight(chart) + 10, keyColumns(chart)];
    pen.font = `12px ${options.font.family}`;
    marks.kinds.forEach((kind, place) => {
      const [x, y] = [
        LEFT + 6 + KEY_COLUMN * (place % columns),
        top + KEY_LINE * Math.floor(place / columns),
      ];
      paintMark(pen, kind, x, y);
      pen.fillStyle = INK;
      pen.fillText(shortened(kind.label, 17), x + 11, y + 4, KEY_COLUMN - 24);
    });
    if (layer)
      paintRamp(
        pen,
        LEFT,
        height - RAMP_HEIGHT + 8,
        Math.min(width - LEFT - EDGE, 320),
        layer,
        cells,
      );
  }

  const span = (centres) => 1.06 * centres.length * grid.cell_km;
  const kmPerPixel = (chart) =>
    Math.max(span(grid.x_km) / room(chart).width, span(grid.y_km) / room(chart).height);

  /** An axis in km on which the whole area fits, at the same scale as the other. */
  function toScale(title, centres, side, fit) {
    const afterDataLimits = (scale) => {
      const middle = (centres[0] + centres.at(-1)) / 2;
      const reach = (kmPerPixel(scale.chart) * room(scale.chart)[side]) / 2;
      [scale.min, scale.max] = [middle - reach, middle + reach];
    };
    const margins = { paddingLeft: 0, paddingRight: 0, paddingTop: 0, paddingBottom: 0 };
    const afterFit = (scale) => Object.assign(scale, fit, margins);
    const afterBuildTicks = (scale) => {
      const step = roundStep(TICK_PIXELS * kmPerPixel(scale.chart));
      const [first, last] = [Math.ceil(scale.min / step), Math.floor(scale.max / step)];
      scale.ticks = Array.from({ length: last - first + 1 }, (_, at) => ({
        value: (first + at) * step,
      }));
    };
    const ticks = { callback: (km) => plain(km), autoSkip: false, maxRotation: 0 };
    return axis(title, { bounds: "data", ticks, afterDataLimits, afterBuildTicks, afterFit });
  }

  const afterDraw = (chart) => {
    chart.ctx.save();
    paintKey(chart);
    if (chart.chartArea.width > 0 && chart.chartArea.height > 0)
      paintMap(chart, map, cells?.image, marks);
    chart.ctx.restore();
  };
  return {
    type: "scatter",
    datasets: [],
    x: toScale("km east of the centre", grid.x_km, "width", { height: BELOW }),
    y: toScale("km north of the centre", grid.y_km, "height", { width: LEFT }),
    plugins: [{ id: "map", afterDraw }],
    options: {
      events: [],
      layout: { padding: ({ chart }) => ({ top: EDGE, right: EDGE, bottom: keyHeight(chart) }) },
      plugins: { legend: { display: false } },
    },
  };
}
