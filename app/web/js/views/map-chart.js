// Draws a coverage map. Chart.js gives the axes; cells and sites are painted straight onto the
// canvas, which stays quick for 200,000 sites.

import { INK, axis } from "../lib/chart.js";
import { el } from "../lib/dom.js";
import { percent } from "../lib/format.js";

// From pale yellow to blue, steadily darker, so that it reads without colour vision.
const RAMP = [
  [255, 251, 214],
  [199, 233, 180],
  [110, 198, 186],
  [41, 153, 192],
  [44, 98, 176],
];
// The axes' sizes are fixed so that a kilometre can be given one length in both directions.
const [LEFT, BELOW, KEY, EDGE] = [58, 52, 52, 8];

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
  const image = el("canvas", { width, height });
  image.getContext("2d").putImageData(pixels, 0, 0);
  return { image, low, high };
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
  // The more sites, the smaller and fainter each, so that the colours still show.
  const room = Math.sqrt((chartArea.width * chartArea.height) / sites.x_km.length) / 7;
  const size = Math.min(Math.max(room, 1), 4.5);
  pen.globalAlpha = Math.min(Math.max(room, 0.15), 1);
  sites.x_km.forEach((km, site) =>
    pen.fillRect(x(km) - size / 2, y(sites.y_km[site]) - size / 2, size, size),
  );
}

function paintKey({ ctx: pen, chartArea, height, options }, { low, high }) {
  const width = Math.min(chartArea.width - 64, 300);
  const [left, top] = [chartArea.left, height - KEY + 14];
  pen.fillStyle = pen.createLinearGradient(left, 0, left + width, 0);
  RAMP.forEach((rgb, stop) => pen.fillStyle.addColorStop(stop / (RAMP.length - 1), `rgb(${rgb})`));
  pen.fillRect(left, top, width, 12);
  pen.fillStyle = INK;
  pen.fillRect(left + width + 22, top + 4, 4.5, 4.5);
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

  /** An axis in km on which the whole area fits, at the same scale as the other. */
  function toScale(title, centres, side, fit) {
    const afterDataLimits = (scale) => {
      const { width, height } = scale.chart;
      const room = { width: width - LEFT - EDGE, height: height - BELOW - KEY - EDGE };
      const kmPerPixel = Math.max(span(grid.x_km) / room.width, span(grid.y_km) / room.height);
      const [middle, reach] = [(centres[0] + centres.at(-1)) / 2, (kmPerPixel * room[side]) / 2];
      if (reach > 0) [scale.min, scale.max] = [middle - reach, middle + reach];
    };
    const margins = { paddingLeft: 0, paddingRight: 0, paddingTop: 0, paddingBottom: 0 };
    const afterFit = (scale) => Object.assign(scale, fit, margins);
    return axis(title, { bounds: "data", afterDataLimits, afterFit });
  }

  const afterDraw = (chart) => {
    chart.ctx.save();
    paintKey(chart, cells);
    paintMap(chart, map, cells.image);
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
