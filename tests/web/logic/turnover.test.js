import assert from "node:assert/strict";
import test from "node:test";

import { agrees, measured, pooled } from "../../../app/web/js/views/analyses/turnover.js";

const measure = (slices, turnoverAt) => {
  const spaces = pooled(slices);
  const rows = spaces.map(({ size }) => ({ cache_size_gb: size, turnover: turnoverAt(size) }));
  return measured(spaces, rows);
};

test("a slice counts by its size", () => {
  assert.equal(
    measure([90, 10], (size) => (size === 10 ? 3 : 1)),
    1.2,
  );
});

test("a turnover agrees within a tenth of the stated one, and only with refills", () => {
  const stated = { refresh_days: 7, turnover: 0.5 };
  for (const turnover of [0.45, 0.5, 0.55]) assert.ok(agrees(stated, turnover));
  for (const turnover of [0.44, 0.56]) assert.ok(!agrees(stated, turnover));
  assert.ok(agrees({ ...stated, turnover: 0 }, 0));
  assert.ok(!agrees({ turnover: 0.5 }, 0.5));
  assert.ok(!agrees({ refresh_days: 7 }, 0.5));
});

test("more slices than a backtest takes are pooled, with the same result", () => {
  const slices = Array.from({ length: 1234 }, (_, index) => 1 + ((index * 37) % 1234));
  assert.ok(pooled(slices).length <= 100);
  // Each slice has 1,000 GB written, and the mean slice is 617.5 GB.
  assert.equal(
    measure(slices, (size) => 1000 / size),
    1.6,
  );
});
