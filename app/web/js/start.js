// Loads the description of the fields, from which the rest of the page is built.

import { call } from "./lib/api.js";
import { button, byId, el, fill } from "./lib/dom.js";
import { schema } from "./lib/schema.js";

try {
  Object.assign(schema, await call({ path: "fields" }));
  await import("./main.js");
} catch (problem) {
  const words = el("span", el("strong", "The form could not be loaded. "), problem.message);
  const retry = button("Try again", () => location.reload());
  fill(byId("notice"), el("p.notice.error.with-action", words, retry));
  if (!problem.errors) throw problem;
}
