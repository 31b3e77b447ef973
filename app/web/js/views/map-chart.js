// Draws a coverage map. Chart.js gives the axes; cells and sites are painted straight onto the
// canvas, which stays quick for 200,000 sites.

import { INK, axis } from "../lib/chart.js";
import { el } from "../lib/dom.js";
import { percent, plain } from "../lib/format.js";

// From pale yellow to blue, steadily darker, so that it reads without colour vision.
const RAMP = [
  [255, 251, 214],
  [199, 233, 180],
  [110, 198, 186],
  [41, 153, 192],
  [44, 98, 176],
];
// The axes' sizes are fixed so that a kilometre can be given one length in both directions.
const [LEFT, BELOW, KEY, EDGE] = [62, 52, 52, 10];
const TICK_PIXELS = 50;
const SITE_PIXELS = 4.5;

/** The plot's size in pixels. A chart that is out of view has no size of its own. */
const room = ({ width, height }) => ({
  width: Math.max(width - LEFT - EDGE, 1),
  height: Math.max(height - BELOW - KEY - EDGE, 1),
});

/** The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function colour(part) {
  const place = part * (RAMP.length - 1);
  const low = Math.min(Math.floor(place), RAMP.length - 2);
  return RAMP[low].map(
    (level, channel) => level + (RAMP[low + 1][channel] - level) * (place - low),
  );
}

/** The grid's value at {x, y} in km; null or undefined outside the area. */
export function hitAt({ grid }, { x, y }) {
  const cell = (value, centres) => Math.round((value - centres[0]) / grid.cell_km);
  return grid.hit_probability[cell(y, grid.y_km)]?.[cell(x, grid.x_km)];
}

/** One pixel for each cell, north up, and the values at the two ends of the colours. */
function raster({ hit_probability: rows }) {
  const values = Float64Array.from(rows.flat().filter((value) => value !== null)).sort();
  const [low, high] = [values.at(0), values.at(-1)];
  const [width, height] = [rows[0].length, rows.length];
  const pixels = new ImageData(width, height);
  rows
    .toReversed()
    .flat()
    .forEach((value, index) => {
      if (value !== null)
        pixels.data.set([...colour((value - low) / (high - low || 1)), 255], 4 * index);
    });
  return { image: canvasOf(pixels), low, high };
}

function canvasOf(pixels) {
  const canvas = el("canvas", { width: pixels.width, height: pixels.height });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}

function paintMap({ ctx: pen, chartArea, scales }, { grid, area, sites }, image) {
  const [x, y] = [scales.x, scales.y].map((scale) => (km) => scale.getPixelForValue(km));
  const half = grid.cell_km / 2;
  const [left, top] = [x(grid.x_km[0] - half), y(grid.y_km.at(-1) + half)];
  pen.beginPath();
  pen.rect(chartArea.left, chartArea.top, chartArea.width, chartArea.height);
  pen.clip();
  pen.imageSmoothingEnabled = false;
  pen.drawImage(image, left, top, x(grid.x_km.at(-1) + half) - left, y(grid.y_km[0] - half) - top);
  pen.beginPath();
  area.x_km.forEach((km, corner) => pen.lineTo(x(km), y(area.y_km[corner])));
  pen.closePath();
  pen.strokeStyle = pen.fillStyle = INK;
  pen.stroke();
  paintSites(pen, chartArea, sites.x_km.map(x), sites.y_km.map(y));
}

/** The more sites, the smaller and fainter each, so that the colours still show. */
function paintSites(pen, chartArea, xs, ys) {
  const size = Math.min(
    Math.sqrt((chartArea.width * chartArea.height) / xs.length) / 7,
    SITE_PIXELS,
  );
  if (size >= 1) {
    xs.forEach((x, site) => pen.fillRect(x - size / 2, ys[site] - size / 2, size, size));
    return;
  }
  // So many rectangles would stall the page, so each site is one pixel of an image.
  const layer = new ImageData(Math.ceil(chartArea.right), Math.ceil(chartArea.bottom));
  xs.forEach((x, site) => {
    const pixel = Math.floor(ys[site]) * layer.width + Math.floor(x);
    if (x >= 0 && x < layer.width) layer.data[4 * pixel + 3] += 255 * size;
  });
  pen.drawImage(canvasOf(layer), 0, 0);
}

function paintKey({ ctx: pen, chartArea, height, options }, { low, high }) {
  const width = Math.min(chartArea.width - 64, 300);
  const [left, top] = [chartArea.left, height - KEY + 14];
  pen.fillStyle = pen.createLinearGradient(left, 0, left + width, 0);
  RAMP.forEach((rgb, stop) => pen.fillStyle.addColorStop(stop / (RAMP.length - 1), `rgb(${rgb})`));
  pen.fillRect(left, top, width, 12);
  pen.fillStyle = INK;
  pen.fillRect(left + width + 22, top + 4, SITE_PIXELS, SITE_PIXELS);
  pen.font = `12px ${options.font.family}`;
  pen.fillText("Site", left + width + 32, top + 10);
  const labels = { left: percent(low), center: "Chance of a hit", right: percent(high) };
  Object.entries(labels).forEach(([align, text], place) => {
    pen.textAlign = align;
    pen.fillText(text, left + (width * place) / 2, top + 28);
  });
}

export function mapChart(map) {
  const { grid } = map;
  const cells = raster(grid);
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
    paintKey(chart, cells);
    if (chart.chartArea.width > 0 && chart.chartArea.height > 0) paintMap(chart, map, cells.image);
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
      layout: { padding: { top: EDGE, right: EDGE, bottom: KEY } },
      plugins: { legend: { display: false } },
    },
  };
}
