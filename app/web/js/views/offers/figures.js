// The offers as tiles and as the columns of a table, for the deal and for its documents.

import { badge, el, tile } from "../../lib/dom.js";
import {
  NONE,
  amount,
  counted,
  percent,
  plain,
  posted,
  rounded,
  roundedBy,
} from "../../lib/format.js";
import { termTiles } from "../earnings.js";
import { goodsOf } from "../money.js";

export const RANGE_COVERS =
  "“Nine times in ten” covers only the error in the forecast of demand. It takes the surcharge, the costs and the videos' popularity as exact. “With no rent at all” is no worst case: if a hit is worth less to retailers than the surcharge, they rent less at these prices, and you save less backhaul too.";
export const STATUS = { open: "Open", agreed: "Agreed", declined: "Declined" };

/** What the expected profit is made of, what is left of it without rent, and its range. */
export function dealTiles(money, { profit }) {
  const range = `${money.write(profit.net_p5)} to ${money.write(profit.net_p95)}`;
  const [bare, unit] = money.tile(profit.net_profit - profit.rent);
  return [
    termTiles(money, profit, ["Expected rent", "Expected backhaul avoided"]),
    (money.hasCosts || money.hasFill) &&
      tile("With no rent at all", bare, `${money.profit} ${unit}, with the same space in use`),
    tile("Nine times in ten", range, `${money.profit}, ${money.unit}`),
  ];
}

export const hasOffer = (row) => row.price !== null && row.status !== "declined";

/** A cap in the unit that a contract would name, as {value, unit}. It is never rounded up. */
export function capOf(row, { lease }, { isPerTb, place }) {
  const down = (value) =>
    rounded(value, 6) === rounded(value, 10) ? rounded(value, 6) : roundedBy(Math.floor, value, 5);
  if (lease === "sites" && row.max_sites !== null)
    return { value: row.max_sites, unit: `${place}s` };
  if (isPerTb && row.max_storage_gb !== null)
    return { value: down(row.max_storage_gb / 1000), unit: "TB" };
  return { value: down(100 * row.max_fraction), unit: "%" };
}

export function capText(row, scenario, money) {
  const { value, unit } = capOf(row, scenario, money);
  if (unit === "%") return `${plain(value)}% of the ${goodsOf(scenario)}`;
  return unit === "TB" ? `${plain(value)} TB` : counted(value, money.place);
}

/** What it is expected to take, in the unit of its cap. */
export function takenText(row, scenario, money) {
  const { unit } = capOf(row, scenario, money);
  if (unit === "%") return percent(row.expected_fraction);
  return `${amount(unit === "TB" ? row.storage_gb / 1000 : row.sites, 3)} ${unit}`;
}

/** Rounded up, so that a price at the floor as it is shown is not below it. */
export const floorText = ({ floor_price: floor }, money) =>
  floor == null ? NONE : posted(roundedBy(Math.ceil, money.quoted(floor), 5));

export const isBelowFloor = (row) =>
  row.status === "agreed" && row.floor_price != null && row.price < row.floor_price * (1 - 1e-6);

/** The columns after a retailer's name and status. `unasked` stands for what `negotiation` adds. */
export function offerColumns(scenario, money, unasked = NONE) {
  const under = (text) => el("small.under", text);
  const ofOffer = (column) => ({
    ...column,
    cell: (row) => (hasOffer(row) ? column.cell(row) : NONE),
  });
  const asked = (cell) => (row) => ("floor_price" in row ? cell(row) : unasked);
  const price = (row) => [
    el("strong", money.writePrice(row.posted_price)),
    isBelowFloor(row) && under(badge("Below the floor", "out")),
  ];
  return [
    { label: "Price", unit: money.priceUnit, cell: price },
    { label: "Floor price", unit: money.priceUnit, cell: asked((row) => floorText(row, money)) },
    {
      label: "Cap",
      cell: (row) => [
        el("strong", capText(row, scenario, money)),
        under(`takes ${takenText(row, scenario, money)}`),
      ],
    },
    ...(money.isWhole
      ? [
          {
            label: "Expected bill",
            unit: money.unit,
            cell: (row) => [
              el("strong", amount(row.monthly_bill, 3)),
              under(`at most ${amount(row.max_monthly_bill, 3)}`),
            ],
          },
          { label: "Its gain", unit: money.unit, cell: (row) => amount(row.expected_gain, 3) },
          {
            label: `Our ${money.profit} without it`,
            unit: money.unit,
            cell: asked((row) => amount(row.net_profit_without, 3)),
          },
        ]
      : []),
  ].map(ofOffer);
}

export const columnsExplained = (money) =>
  [
    "A retailer takes what it wants at its price, up to its cap.",
    money.isWhole && "Its gain is its surcharges less its rent.",
    "Below the floor price, we earn more by offering its space to the others; at 0, even a free lease pays.",
  ]
    .filter(Boolean)
    .join(" ");

/** In words, each agreed price that is below its floor. */
export const floorWarnings = ({ retailers }, money) =>
  retailers.filter(isBelowFloor).map((row) => ({
    about: row.name,
    message: ` has agreed ${money.writePrice(row.posted_price)} ${money.priceUnit}, below the floor price of ${floorText(row, money)}. We would earn more without it.`,
  }));

export const movedWarning = ({ was, is }) => ({
  about: `The terms were agreed for ${was}. The scenario now has ${is}. `,
  message: "The same prices and caps are held, so check that they still say what was agreed.",
});
