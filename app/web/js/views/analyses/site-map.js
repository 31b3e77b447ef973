// A card with a map of the sites, which names what is under the pointer.

import { recall } from "../../lib/api.js";
import { Figure } from "../../lib/chart.js";
import { el, fill } from "../../lib/dom.js";
import { layouts } from "../../scenario/library.js";
import { LAYERS, mapChart } from "./map-chart.js";
import { marksOf } from "./map-marks.js";

const REACH_PIXELS = 9;

/** The sites and the demand to draw marks on. The plain radio is enough for that. */
export function groundOf({ network: { layout_id: id, demand_map_id: mapId } }, signal) {
  const hasDemand = mapId || layouts.find(id)?.total_traffic;
  const query = { resolution: hasDemand ? 96 : 16, ...(mapId && { demand_map_id: mapId }) };
  return recall({ path: `${layouts.pathOf(id)}/coverage-map`, query }, signal);
}

export class SiteMap extends Figure {
  #readout = el("span.readout");

  constructor(title, ...extra) {
    super(title, ...extra);
    this.frame.classList.add("map");
    this.frame.append(this.#readout);
    this.canvas.onpointermove = this.canvas.onpointerdown = (event) => this.#describe(event);
    this.canvas.onpointerleave = ({ pointerType }) =>
      pointerType === "mouse" && fill(this.#readout);
  }

  /** `map` is a coverage map. `layer` names the colours, `only` a retailer to pick out, and
   * `equipped` the labels of the sites with a cache, unless all have one. */
  show(map, { layer, assignment, only, equipped }) {
    const chosen = new Set(equipped);
    const hasCache = equipped && map.sites.label.map((label) => chosen.has(label));
    Object.assign(this, { map, layer: LAYERS[layer], assignment, hasCache });
    this.draw(mapChart(map, this.layer, marksOf(assignment, only, hasCache)));
    fill(this.#readout);
  }

  #describe({ offsetX, offsetY }) {
    const { grid, sites } = this.map;
    const { x, y } = this.valuesAt({ offsetX, offsetY });
    let [nearest, least] = [-1, this.valuesAt({ offsetX: offsetX + REACH_PIXELS, offsetY }).x - x];
    sites.x_km.forEach((east, site) => {
      const distance = Math.hypot(east - x, sites.y_km[site] - y);
      if (distance < least) [nearest, least] = [site, distance];
    });
    const cell = (value, centres) => Math.round((value - centres[0]) / grid.cell_km);
    const value = this.layer && grid[this.layer.member][cell(y, grid.y_km)]?.[cell(x, grid.x_km)];
    const holder =
      this.hasCache?.[nearest] === false
        ? ": no cache"
        : this.assignment && `: ${this.assignment.sites[nearest]?.retailer ?? "unleased"}`;
    const parts = [
      nearest >= 0 && `Site ${sites.label[nearest]}${holder ?? ""}`,
      value != null && `${this.layer.write(value)} here`,
    ];
    fill(this.#readout, parts.filter(Boolean).join(" · "));
  }
}
