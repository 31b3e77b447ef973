// The marks of the sites on a map. Retailers differ in shape as well as in colour.

import { COLOURS, GREY, INK } from "../../lib/chart.js";
import { el } from "../../lib/dom.js";

// With radii at which they look equally large.
const SHAPES = [
  { shape: "circle", radius: 5 },
  { shape: "rect", radius: 6.5 },
  { shape: "triangle", radius: 7 },
  { shape: "rectRot", radius: 6.5 },
];
const PLAIN = { label: "Site", colour: INK, shape: "rect", radius: 3.2 };
const FAINT = { colour: GREY, shape: "circle", radius: 2 };
const EQUIPPED = { label: "With a cache", colour: COLOURS[1], outlined: true, ...SHAPES[0] };
const BARE = { label: "No cache", colour: INK, shape: "rect", radius: 2.4 };

/** {kinds, of(site)}: the marks for the key, and each site's, by its place in the layout. */
export function marksOf(assignment, only, hasCache) {
  const usual = hasCache ? EQUIPPED : PLAIN;
  const marks = assignment ? leaseMarks(assignment, only) : { kinds: [usual], of: () => usual };
  if (!hasCache) return marks;
  const each = hasCache.map((has, site) => (has ? marks.of(site) : BARE));
  const kinds = [...marks.kinds, BARE].filter((kind) => each.includes(kind));
  return { kinds, of: (site) => each[site] };
}

function leaseMarks(assignment, only) {
  const holders = assignment.retailers
    .filter((row) => row.sites + row.sites_outside_area)
    .sort((a, b) => b.sites - a.sites);
  const styled = holders.map(({ name }, rank) => ({
    outlined: true,
    label: name,
    colour: COLOURS[rank % COLOURS.length],
    ...SHAPES[rank % SHAPES.length],
  }));
  const named = only
    ? styled.filter(({ label }) => label === only).map((kind) => ({ ...kind, colour: COLOURS[1] }))
    : styled.slice(0, COLOURS.length);
  const byName = new Map(named.map((kind) => [kind.label, kind]));
  const others = { ...FAINT, colour: INK, label: "Other retailers" };
  const unleased = { ...FAINT, label: "Unleased" };
  const marks = assignment.sites.map(({ retailer }) =>
    retailer === null ? unleased : (byName.get(retailer) ?? others),
  );
  return {
    kinds: [...named, ...[others, unleased].filter((kind) => marks.includes(kind))],
    of: (site) => marks[site],
  };
}

export function paintMark(pen, { colour, shape, radius, outlined }, x, y, scale = 1) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: "white", lineWidth: 1 });
  const style = {
    pointStyle: shape,
    radius: radius * scale,
    borderWidth: outlined && scale > 0.5 ? 1 : 0,
  };
  globalThis.Chart.helpers.drawPoint(pen, style, x, y);
}

export function canvasOf(pixels) {
  const canvas = el("canvas", { width: pixels.width, height: pixels.height });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}

/** The more sites, the smaller and fainter each, so that the colours below still show. */
export function paintSites(pen, chartArea, xs, ys, marks) {
  const scale = Math.min(Math.sqrt((chartArea.width * chartArea.height) / xs.length) / 32, 1);
  if (scale >= 0.22) {
    xs.forEach((x, site) => paintMark(pen, marks.of(site), x, ys[site], scale));
    return;
  }
  // So many shapes would stall the page, so each site is one pixel of an image.
  const layer = new ImageData(Math.ceil(chartArea.right), Math.ceil(chartArea.bottom));
  const levels = new Map(
    marks.kinds.map((kind) => [kind, kind.colour.match(/\w\w/g).map((hex) => parseInt(hex, 16))]),
  );
  xs.forEach((x, site) => {
    const at = 4 * (Math.floor(ys[site]) * layer.width + Math.floor(x));
    if (x < 0 || x >= layer.width || at < 0 || at >= layer.data.length) return;
    layer.data.set(levels.get(marks.of(site)), at);
    layer.data[at + 3] += 255 * scale * 1.4 * marks.of(site).radius;
  });
  pen.drawImage(canvasOf(layer), 0, 0);
}
