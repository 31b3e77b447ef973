import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";

import "./service.js";

import { SWITCHES } from "../../../app/web/js/scenario/arrangement.js";
import { formTexts } from "../../../app/web/js/scenario/from-api.js";
import { parsed, sorted } from "../../../app/web/js/scenario/link.js";
import { SPECS } from "../../../app/web/js/scenario/specs.js";
import { keptText, readKept } from "../../../app/web/js/views/offers/kept-sites.js";
import { fromNotes, notesOf } from "../../../app/web/js/views/offers/notes.js";

const fields = new Map([...SWITCHES, ...SPECS].map((spec) => [spec.name, { spec }]));

test("fields start as they did in every link ever made", () => {
  const starts = JSON.parse(readFileSync(new URL("link-starts.json", import.meta.url)));
  for (const [name, start] of Object.entries(starts)) {
    const { value, options = {} } = fields.get(name).spec;
    assert.equal(value ?? Object.keys(options)[0] ?? "", start, name);
  }
});

test("a link keeps what it can, and names the rest", () => {
  const { texts, losses } = sorted(parsed("cache.size=7&scheme=best&alpha=3"), fields);
  assert.deepEqual(texts, { "cache.size": "7" });
  assert.match(losses.join(), /scheme=best.*alpha=3/);
});

test("what a scenario leaves out is as the service takes it", () => {
  const { texts } = formTexts({ network: { propagation: "umi", tx_power_dbm: 37 } });
  assert.deepEqual(
    ["cache.size", "noise", "network.tx_power_w"].map((name) => texts[name]),
    ["500", "bandwidth", "37 dBm"],
  );
  assert.equal(formTexts({ cache: { size_gb: 9 } }).texts.storage, "gb");
  assert.throws(() => formTexts({ catalogue: { views: [2] } }), /viewing report/);
});

test("kept sites come back from their text, whatever their labels and names", () => {
  const names = ["A", "B, A", "none", " C ", 'D "x"', "E\nF", "=1+1"];
  for (const label of ["S1", "S, B", " S ", "S;1=2", '"S"', "S\n1", "", "__proto__"]) {
    for (const name of [...names, null, "Gone, since", "nobody"]) {
      const keep = Object.fromEntries([[label, name]]);
      assert.deepEqual(readKept(keptText(keep, names), names), keep);
    }
  }
  assert.equal(keptText({ S1: "B, A", S2: null }, ["B, A"]), "S1, B, A\nS2, none");
});

test("a site cannot be kept for two retailers, or for no one named", () => {
  assert.throws(() => readKept("S1, A\nS1, B", ["A", "B"]), /two retailers/);
  assert.throws(() => readKept("S1", ["A"]), /needs a comma/);
});

test("notes come back whole, with or without a list of retailers", () => {
  const notes = ["Retailer list: Row 3 was left out.", "Agreed in May"];
  for (const isNamed of [true, false]) {
    const { doubts, typed } = fromNotes(notes, isNamed);
    assert.equal(Boolean(doubts), isNamed);
    assert.deepEqual(notesOf(doubts, typed), notes);
  }
});
