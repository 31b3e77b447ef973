import assert from "node:assert/strict";
import test from "node:test";

import "./service.js";

import { tariffOf } from "../../../app/web/js/views/money.js";
import {
  agreedText,
  readAgreed,
  readCap,
  readPrice,
} from "../../../app/web/js/views/offers/agreed.js";
import { capOf, floorText } from "../../../app/web/js/views/offers/figures.js";

// It reads the service's description of the fields as it loads.
const { rangeToTry } = await import("../../../app/web/js/views/analyses/ranges.js");

const tariff = (lease, size) => tariffOf({ lease, cache: { size_gb: size }, economics: {} });
const [bySite, byTb] = [tariff("sites", 2000), tariff("storage", 2000)];

test("a price is typed in the unit that is shown, or as a signed change of the offer", () => {
  assert.deepEqual(readPrice("€ 50,30", 60, bySite).terms, { price: 50.3 });
  assert.deepEqual(readPrice("25 per TB", 60, byTb).terms, { price_per_tb: 25 });
  assert.deepEqual(readPrice("−20%", 62.878, bySite).terms, { price: 50.302 });
  assert.deepEqual(readPrice("+0.5 %", 200, byTb).terms, { price_per_tb: 201 });
  assert.deepEqual(readPrice("0", null, bySite).terms, { price: 0 });
  for (const text of ["20%", "-120%", "-20", "", "1.000", "25 per site"])
    assert.ok(readPrice(text, 60, byTb).fault, text);
  assert.ok(readPrice("-20%", null, bySite).fault);
});

test("a cap is sent in the unit that it was typed in", () => {
  const caps = [
    ["", "TB", {}],
    ["25%", "sites", { max_fraction: 0.25 }],
    ["1,200", "sites", { max_sites: 1200 }],
    ["3 hubs", "%", { max_sites: 3 }],
    ["40,5", "TB", { max_storage_gb: 40500 }],
    ["500gb", "sites", { max_storage_gb: 500 }],
  ];
  for (const [text, usual, terms] of caps) assert.deepEqual(readCap(text, usual).terms, terms);
  for (const text of ["101%", "-1", "2.5", "many"]) assert.ok(readCap(text, "sites").fault, text);
  assert.deepEqual(readCap("1.500 TB", "%").choices, ["1.5 TB", "1500 TB"]);
});

test("terms come back from their text whatever the names, and a damaged text is a fault", () => {
  const agreed = new Map([
    ["__proto__", { price: 1 }],
    ["constructor", null],
  ]);
  assert.deepEqual(readAgreed(agreedText(agreed)), agreed);
  assert.equal(agreedText(new Map()), "");
  for (const text of ['{"a":{"price":1', "[]", '{"a":{"price":"1"}}'])
    assert.throws(() => readAgreed(text), /damaged/);
});

test("a cap is never shown above itself, nor a floor price below", () => {
  const capIn = (gb) => capOf({ max_storage_gb: gb }, { lease: "storage" }, byTb).value;
  assert.deepEqual([capIn(448_739.87), capIn(11_999.999_999_999_9)], [448.73, 12]);
  assert.equal(floorText({ floor_price: 20.000_02 }, byTb), "10.001");
  assert.equal(tariff("storage", 300).quoted(15.09), 50.3);
});

test("an input is moved the further, the less well it is known", () => {
  const ends = (name, value, more) => rangeToTry({ name, value, ...more }, ["costs.per_tb"]).values;
  assert.deepEqual(ends("economics.surcharge_per_gb", 0.02), [0.002, 0.04]);
  assert.deepEqual(ends("costs.per_tb", 10), [5, 20]);
  assert.deepEqual(ends("costs.per_cache", 10), [9, 11]);
  assert.deepEqual(ends("retailers.count", 1, { whole: true, limits: [1, 9] }), [1, 2]);
});
