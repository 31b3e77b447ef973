// Agreed terms, as a Map from a retailer's name to the API's terms, or to null if it declined:
// between that, the text that links hold, what is typed, and words.

import { invalid } from "../../lib/api.js";
import { counted, inCurrency, plain, rounded } from "../../lib/format.js";
import { readNumber } from "../../lib/numbers.js";
import { fromJson } from "../../scenario/link.js";
import { placeOf } from "../money.js";

const UNREADABLE = "The terms in this link are damaged or cut short.";
const PRICE_DIGITS = 5;
const CAP = /^(.*?)\s*(%|sites?|hubs?|[gtp]b)?$/is;
const GIGABYTES = { gb: 1, tb: 1e3, pb: 1e6 };

const isRecord = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const areTerms = (terms) =>
  terms === null || (isRecord(terms) && Object.values(terms).every(Number.isFinite));

export function readAgreed(text) {
  const isRight = (all) => isRecord(all) && Object.values(all).every(areTerms);
  const agreed = text ? fromJson(text, isRight) : {};
  if (!agreed) throw invalid([{ pointer: "/agreed", detail: UNREADABLE }]);
  return new Map(Object.entries(agreed));
}

export function agreedText(agreed) {
  const withoutNulls = (terms) =>
    terms && Object.fromEntries(Object.entries(terms).filter(([, value]) => value !== null));
  const entries = [...agreed].map(([name, terms]) => [name, withoutNulls(terms)]);
  return entries.length ? JSON.stringify(Object.fromEntries(entries)) : "";
}

/** {terms} with the price, or {fault, choices}. A percentage is of `offered`, as it is quoted. */
export function readPrice(text, offered, { isPerTb, per }) {
  const priced = (price) => ({ terms: { [isPerTb ? "price_per_tb" : "price"]: price } });
  const isRelative = text.includes("%");
  const { value, ...doubt } = readNumber(
    text,
    isRelative
      ? { percent: true, limits: [-1, 1], example: "-20%" }
      : {
          unit: `¤ per ${per} per month`,
          units: { cent: 0.01 },
          isCost: true,
          example: "50 or -20%",
        },
  );
  if (doubt.fault) return doubt;
  if (!isRelative) return value < 0 ? { fault: "A price cannot be below 0." } : priced(value);
  if (!/^\s*[-+−–]/.test(text)) return { fault: "Give a change its sign, as in -20% or +5%." };
  if (offered == null) return { fault: "It has no price to take a percentage of. Enter a price." };
  if (value < -1) return { fault: "A price cannot fall by more than 100%." };
  return priced(value ? rounded(offered * (1 + value), PRICE_DIGITS) : offered);
}

/** {terms} with the cap, if any, or {fault, choices}. A bare number is in the `usual` unit. */
export function readCap(text, usual) {
  if (!text.trim()) return { terms: {} };
  const [, digits, unit = usual] = CAP.exec(text.trim());
  const factor = GIGABYTES[unit.toLowerCase()];
  const isShare = unit === "%";
  const { value, fault, choices } = isShare
    ? readNumber(text, { percent: true, limits: [0, 1] })
    : readNumber(digits, { whole: !factor, example: "25%, 120 sites or 40 TB" });
  if (fault) return { fault, choices: isShare ? choices : choices?.map((one) => `${one} ${unit}`) };
  if (value < 0) return { fault: "A cap cannot be below 0." };
  if (factor) return { terms: { max_storage_gb: rounded(value * factor, 15) } };
  if (isShare)
    return value > 1 ? { fault: "A cap cannot exceed 100%." } : { terms: { max_fraction: value } };
  return Number.isInteger(value)
    ? { terms: { max_sites: value } }
    : { fault: `Enter a whole number of ${unit}.` };
}

export const hasCap = (terms) => Object.keys(terms).some((member) => member.startsWith("max_"));

export function priceWords({ price, price_per_tb: perTb }, currency, place) {
  const unit = inCurrency(`¤ per ${perTb === undefined ? place : "TB"} per month`, currency);
  return `${plain(perTb ?? price ?? NaN)} ${unit}`;
}

export function capWords({ max_fraction: share, max_sites: sites, max_storage_gb: gb }, place) {
  if (gb !== undefined) return `at most ${plain(gb / 1000)} TB`;
  if (sites !== undefined) return `at most ${counted(sites, place)}`;
  return share === undefined ? "the best cap for that price" : `at most ${plain(100 * share)}%`;
}

export const termsWords = (terms, currency, place) =>
  terms ? `${priceWords(terms, currency, place)}, ${capWords(terms, place)}` : "declined";

/** What a price and a cap refer to. If that changes, the same terms are another contract. */
export function goodsWords(scenario) {
  const { cache, lease, economics } = scenario;
  const size = cache.size_gb ? `${plain(cache.size_gb)} GB` : counted(cache.size, "video");
  const count = cache.hubs?.count ?? cache.sites?.length;
  const places = count ? counted(count, placeOf(scenario)) : "every site";
  const money = economics.currency ? `, in ${economics.currency}` : "";
  return `${lease === "storage" ? "slices of" : "whole"} caches of ${size} at ${places}${money}`;
}
