// The ways to build, side by side.

import { badge, button, el, factList } from "../../lib/dom.js";
import { plain, upperFirst, whole } from "../../lib/format.js";
import { paybackOf } from "../earnings.js";

export const NAMES = {
  none: "Build nothing",
  every_site: "Every site",
  best_sites: "The best sites",
  hubs: "Hubs",
};

export const diskSize = (gb) => (gb >= 1000 ? `${plain(gb / 1000)} TB` : `${plain(gb)} GB`);

function netProfit(money, net) {
  const [value, unit] = money.tile(net / money.scale);
  return el(
    net < 0 ? "dl.tile.loss" : "dl.tile",
    el("dt", "Net profit if the forecast is exact"),
    el("dd.value", value),
    el("dd.unit", unit),
  );
}

function built({ size_gb: size, caches, totals }, money) {
  const write = (sum) => money.write(sum / money.scale);
  return [
    netProfit(money, totals.net_profit),
    factList([
      ["Caches", whole(caches)],
      ["Disk size", diskSize(size)],
      ["Payback", upperFirst(paybackOf(totals))],
      ["Rent and saving", write(totals.nsp)],
      ["Costs", write(totals.equipment_cost + totals.fill_cost)],
    ]),
  ];
}

/** `absent` has, by an option's name, the {text, label, action} to show while it is not weighed. */
export function optionCards({ best, options, approximate }, money, absent, adopt) {
  function content(name) {
    const option = options[name];
    if (name === "none") return [netProfit(money, 0), el("p.lead", "No caches, and no costs.")];
    if (!option) {
      const { text, label, action } = absent[name];
      return [el("p.lead", text), button(label, action)];
    }
    if (!option.scenario) return [netProfit(money, 0), el("p.lead", "No site pays for its cache.")];
    return [
      built(option, money),
      button("Adopt", () => adopt(option.scenario), {
        class: name === best ? "export primary" : "export",
        "aria-label": `Adopt: ${NAMES[name]}`,
      }),
    ];
  }
  return Object.entries(NAMES).map(([name, title]) =>
    el(
      name === best ? "section.card.option.best" : "section.card.option",
      el(
        "h2",
        title,
        name === best && badge("Best", "in"),
        name === "best_sites" && approximate && badge("Approximate", "out"),
      ),
      content(name),
    ),
  );
}
