// A card with a map of the sites, which names what is under the pointer.

import { Figure } from "../../lib/chart.js";
import { el, fill } from "../../lib/dom.js";
import { LAYERS, mapChart } from "./map-chart.js";
import { marksOf } from "./map-marks.js";

const REACH_PIXELS = 9;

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

  /** `map` is a coverage map. `layer` names the colours, and `only` a retailer to pick out. */
  show(map, { layer, assignment, only }) {
    Object.assign(this, { map, layer: LAYERS[layer], assignment });
    this.draw(mapChart(map, this.layer, marksOf(assignment, only)));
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
    const holder = this.assignment && `: ${this.assignment.sites[nearest]?.retailer ?? "unleased"}`;
    const parts = [
      nearest >= 0 && `Site ${sites.label[nearest]}${holder ?? ""}`,
      value != null && `${this.layer.write(value)} here`,
    ];
    fill(this.#readout, parts.filter(Boolean).join(" · "));
  }
}
