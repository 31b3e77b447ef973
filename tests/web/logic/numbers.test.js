import assert from "node:assert/strict";
import test from "node:test";

import { schema } from "./service.js";

import { inCurrency, withUnit } from "../../../app/web/js/lib/format.js";
import { questionSpec, readText, specOf, textFor } from "../../../app/web/js/lib/schema.js";

const field = (name) => specOf(name, schema.scenario[name]);

test("a field reads the units that the service gives it", () => {
  const cases = [
    ["cache.size_gb", "1,5 TB", 1500],
    ["cache.size", "1,500", 1500],
    ["cache.size", "2 TB", undefined],
    ["network.tx_power_w", "40 dBm", 10],
    ["network.tx_power_w", "20 dBW", 100],
    ["network.site_height_m", "10 ft", 3.048],
    ["network.load", "20", 0.2],
    ["economics.backhaul_cost_per_gb", "€20 per TB", 0.02],
  ];
  for (const [name, text, value] of cases)
    assert.equal(readText(text, field(name)).value, value, text);
});

test("two readings are asked about, unless the field's limits rule one out", () => {
  assert.deepEqual(readText("1.500", field("cache.size_gb")).choices, ["1.5", "1500"]);
  assert.deepEqual(readText("0.3", field("network.load")).choices, ["0.3%", "30%"]);
  assert.equal(readText("3.500", field("network.frequency_ghz")).value, 3.5);
});

test("only a field without a start may be empty", () => {
  assert.deepEqual(readText(" ", field("network.area_km2")), { value: undefined });
  assert.match(readText("", field("network.load")).fault, /30%/);
});

test("a written number or list reads as itself", () => {
  const values = [1.125, 12.345, 999.999, 1e6, 1234567, 3e-13, 0.07];
  for (const spec of [field("cache.size_gb"), field("network.load")])
    for (const value of values) assert.equal(readText(textFor(value, spec), spec).value, value);
  const [spec, list] = [questionSpec("demand_uncertainty"), [0, 0.003, 0.01125, 0.2, 2]];
  assert.deepEqual(readText(textFor(list, spec), spec).value, list);
});

test("units name the currency, or do without", () => {
  assert.deepEqual([inCurrency("¤", "$&"), inCurrency("¤ per GB")], ["$&", "per GB"]);
  assert.equal(withUnit([0.1, 0.25], { percent: true }), "10%; 25%");
  assert.equal(withUnit(1200, field("economics.backhaul_cost"), "EUR"), "1,200 EUR per video");
});
