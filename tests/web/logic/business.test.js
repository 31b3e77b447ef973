import assert from "node:assert/strict";
import test from "node:test";

import "./service.js";

import { change } from "../../../app/web/js/lib/format.js";
import { labelsText, readLabels } from "../../../app/web/js/lib/labels.js";
import { flattened, nested } from "../../../app/web/js/scenario/paths.js";
import { rentalQuery } from "../../../app/web/js/scenario/rental.js";
import { paybackOf } from "../../../app/web/js/views/earnings.js";
import { moneyIn } from "../../../app/web/js/views/money.js";

test("labels come back from their text, whatever they hold", () => {
  const labels = ["S1", "007", "a, b", " c ", '"d"', '"e', "f\ng", "", "null", "[1]"];
  assert.deepEqual(readLabels(labelsText(labels)), labels);
  assert.deepEqual(readLabels(" S1 \r\n\nS2\n"), ["S1", "S2"]);
});

test("a section may hold a section", () => {
  const scenario = { cache: { hubs: { count: 3 }, sites: ["a"] }, costs: { per_tb: 0 } };
  assert.equal(flattened(scenario)["cache.hubs.count"], 3);
  assert.deepEqual(nested(flattened(scenario)), scenario);
});

test("a change from or to a loss is a difference, not a percentage", () => {
  assert.deepEqual(
    [change(110, 100), change(-50, -100), change(-150, -100), change(50, -100), change(-50, 100)],
    ["+10%", "+50.0", "−50.0", "+150", "−150"],
  );
});

test("a profit is net only with a cost of the equipment, which may be 0", () => {
  const reply = { profit: { fill_cost: 0 } };
  const caveatOf = (costs) => moneyIn({ economics: {}, costs }, reply).caveat;
  assert.equal(caveatOf({ per_tb: 0 }), "");
  assert.equal(caveatOf({ fill_per_gb: 1 }), "before the cost of the caches");
  assert.equal(caveatOf(undefined), "before the cost of the caches");
});

test("a payback beyond the lifetime says so", () => {
  assert.equal(paybackOf({ payback_months: 14.2, net_profit: 1 }), "14 months");
  assert.match(paybackOf({ payback_months: 80, net_profit: -1 }), /longer than/);
  assert.equal(paybackOf({ payback_months: null, net_profit: -1 }), "never");
});

test("a rental's query has the margin, the sites and the cacheable share, but no turnover", () => {
  const query = rentalQuery({
    network: { handover_margin_db: 0 },
    catalogue: { cacheable_share: 0.9, turnover: 2 },
    cache: { sites: ["a", "b"] },
  });
  assert.deepEqual(query, { handover_margin_db: 0, cacheable_share: 0.9, cache_sites: ["a", "b"] });
  const sites = Array.from({ length: 5000 }, (_, at) => `Site ${at}`);
  assert.throws(() => rentalQuery({ catalogue: {}, cache: { sites } }), /do not fit/);
});
