import assert from "node:assert/strict";
import test from "node:test";

import { schema } from "./service.js";

import { reworded } from "../../../app/web/js/lib/mentions.js";

const said = (...given) =>
  reworded(...given)
    .map((part) => (part.code === undefined ? part : `<${part.code}>`))
    .join("");

test("a field is named by its path or its end, with or without a value", () => {
  assert.equal(said("raise `load` or `network.load`"), "raise “Load” or “Load”");
  assert.equal(said("`scheme=non_uniform`"), "“Scheme: A price for each retailer”");
  assert.equal(said("`retailers.12.catalogue.zipf_exponent=1`"), "“Viewing concentration: 1”");
  assert.equal(said("`retailers.0.share`"), "“Share of demand”");
});

test("fields that share a label are told apart by their units", () => {
  assert.equal(
    said("`size` or `size_gb`"),
    "“Cache size (videos per site)” or “Cache size (GB per site)”",
  );
});

test("in a message about a file, options come first", () => {
  assert.equal(said("`count`", true), "“Column of counts”");
  assert.equal(said("`count`"), "“Number of retailers”");
  assert.equal(said("`where=Year=2024`"), "“Keep only these rows: Year=2024”");
});

test("an option's choices have their labels, and other quoted texts stay", () => {
  assert.equal(
    said('Set `date_order` to one of: "day_first", "month_first". See "day_first".', true),
    'Set “Order in the dates” to one of: “Day first”, “Month first”. See "day_first".',
  );
  assert.equal(said("`date_order` is `day_first`", true), "“Order in the dates” is “Day first”");
  assert.equal(said('`date` is "day_first"', true), '“Column of dates” is "day_first"');
});

test("every route, section, field and option has words", () => {
  const { routes, sections, scenario, questions, files } = schema;
  for (const name of Object.keys({ ...routes, ...sections, ...scenario, ...questions, ...files }))
    assert.match(said(`\`${name}\``), /^“.+”$/);
});

test("an unknown name stays as code, and the user's text as text", () => {
  assert.equal(said("`constructor` or `scheme=toString`"), "<constructor> or “Scheme: toString”");
  for (const text of ['"`load`"', "“`load`”", "a lone ` mark"]) assert.equal(said(text), text);
  assert.equal(said('5" of `load`'), '5" of “Load”');
});
