import assert from "node:assert/strict";
import test from "node:test";

import { schema } from "./service.js";

const like = (name, changes) => ({ ...schema.scenario[name], when: undefined, ...changes });
const when = (field, ...values) => ({ when: { field, values } });
const [NUMBER, CHOICE] = ["network.antenna_gain_dbi", "network.fading"];

schema.sections.estate = "Estate";
schema.scenario["network.propagation"].choices.rma = "Rural";
Object.assign(schema.scenario, {
  "network.trees": like(NUMBER, when("network.propagation", "rma")),
  "network.mast": like(NUMBER, when("network.antenna", "omni")),
  "network.homes": like(NUMBER, { default: undefined, replaces: ["network.user_density"] }),
  "estate.kind": like(CHOICE, { choices: { own: "Own", let: "Let" }, default: "own" }),
  "estate.rent": like(NUMBER, { default: 5, ...when("estate.kind", "let") }),
  "estate.index": like(NUMBER, when("estate.rent")),
  "estate.one": like(NUMBER, { unless: ["estate.other"] }),
  "estate.other": like(NUMBER, { unless: ["estate.one"] }),
  "catalogue.churn": like(NUMBER, { unless: ["catalogue.id"] }),
  "retailers.N.floor": like(NUMBER, { default: undefined }),
});

const from = (name) => import(`../../../app/web/js/scenario/${name}.js`);
const { SWITCHES } = await from("arrangement");
const { applying, isLeftOut } = await from("conditions");
const { GROUPS, SPECS } = await from("specs");
const { readTerms } = await from("own-terms");

const ALL = [...SWITCHES, ...SPECS];
const specOf = (name) => ALL.find((spec) => spec.name === name);
const startOf = (spec) => String(spec?.value ?? Object.keys(spec?.options ?? {})[0] ?? "");
const reading = (texts) => (name) => texts[name] ?? startOf(specOf(name));
const applies = (name, texts = {}) => applying(ALL, reading(texts)).includes(specOf(name));

test("a model has only its own fields", () => {
  const names = ["path_loss_exponent", "frequency_ghz", "trees"].map((name) => `network.${name}`);
  const under = (model) => names.filter((name) => applies(name, { "network.propagation": model }));
  assert.deepEqual(["power_law", "umi", "rma"].flatMap(under), names);
});

test("a condition on a hidden field sees its default, not its text", () => {
  const texts = { "network.antenna": "sector" };
  assert.deepEqual(
    ["network.downtilt_deg", "network.mast"].map((name) => applies(name, texts)),
    [false, true],
  );
});

test("conditions follow one another", () => {
  assert.ok(!applies("estate.rent") && !applies("estate.index"));
  assert.ok(applies("estate.index", { "estate.kind": "let" }));
});

test("a field that is filled in hides the one that it replaces", () => {
  assert.ok(applies("network.user_density"));
  assert.ok(!applies("network.user_density", { "network.homes": "9" }));
  assert.ok(!applies("estate.one", { "estate.other": "1" }));
  assert.ok(applies("estate.one", { "estate.other": "1", "estate.one": "1" }));
});

test("a new field joins its section's group, and a new section is a group", () => {
  const groupOf = (name) => Object.keys(GROUPS).find((at) => GROUPS[at].includes(specOf(name)));
  const names = ["network.homes", "catalogue.churn", "estate.rent"];
  assert.deepEqual(names.map(groupOf), ["Demand", "Catalogue", "Estate"]);
});

test("a new field is left out at its default, and an arranged one never", () => {
  const leftOut = (name, text) => isLeftOut(specOf(name), reading({ [name]: text }));
  assert.ok(leftOut("estate.rent", "5,0") && leftOut("estate.kind", "own"));
  assert.ok(!leftOut("estate.rent", "0") && !leftOut("network.load", "100%"));
});

test("a retailer's own terms have the new fields", () => {
  const own = { "catalogue.id": "zipf", "catalogue.churn": "2", floor: "3" };
  const catalogue = { videos: 500, zipf_exponent: 0.8, churn: 2 };
  assert.deepEqual(readTerms(own, "video", ""), { catalogue, floor: 3 });
  const stored = readTerms({ ...own, "catalogue.id": "a", floor: "" }, "video", "");
  assert.deepEqual(stored, { catalogue: { id: "a" } });
});
