// Starts a simulation of the scenario, follows it, and cancels it.

import { Problem, call, invalid, pause } from "../../lib/api.js";
import { button, card, el, fill, prose, toast } from "../../lib/dom.js";
import { Fields, form as optionsForm } from "../../lib/fields.js";
import { Region } from "../../lib/result.js";
import { questionSpec, schema } from "../../lib/schema.js";
import { cachesOf } from "../../scenario/rental.js";
import { lackAtHubs, lackCard } from "../analysis.js";
import { analyticCurves, simulationResult } from "./simulation-result.js";

const MOST_SIZES = 4;
const POLL_SECONDS = 0.5;
// The last job is remembered, so that a reload finds it again.
const ITEM = `cellmarket-job ${location.pathname}`;

const AS_IS = { value: undefined, placeholder: "As in the scenario", hint: "One or several." };
// Links hold these as fractions of 1, not as percentages.
const SPECS = [
  questionSpec("fractions", { percent: false, unit: "0 to 1", value: "0.05 0.1 0.2 0.4 0.7 1" }),
  questionSpec("cache_sizes", AS_IS),
  questionSpec("cache_sizes_gb", AS_IS),
  { name: "retailer", label: "Catalogue and placement", options: {} },
  questionSpec("precision", {
    percent: false,
    unit: "± probability",
    value: 0.001,
    optional: true,
    hint: "It stops when every interval is within this.",
  }),
  questionSpec("association"),
  questionSpec("estimator", {
    options: { "": "Automatic", ...schema.questions.estimator.choices },
  }),
  questionSpec("trials", { placeholder: "Automatic", hint: "The most users to simulate." }),
  questionSpec("seed", { placeholder: "Random" }),
];

export function simulationView(form) {
  const fields = new Fields(SPECS);
  const outcome = simulationResult();
  const region = new Region(outcome.elements);
  const start = el("button.primary", "Run simulation");
  const cancel = button("Cancel", stop, { hidden: true });
  const bar = el("progress", { max: 1, hidden: true, "aria-label": "Simulation progress" });
  const status = el("span.status");
  let run = JSON.parse(sessionStorage.getItem(ITEM));
  let shown;

  function body() {
    const { retailer, ...chosen } = fields.read();
    const own = retailer && form.read().retailers[retailer - 1];
    const { network, catalogue, cache, lease, perGb } = cachesOf(form.sections(), own);
    const sizes = "size_gb" in cache ? "cache_sizes_gb" : "cache_sizes";
    const options = { [sizes]: [cache.size_gb ?? cache.size], ...chosen };
    const refusal = (name, detail) => invalid([{ pointer: `/${name}`, detail }]);
    if (options[sizes].length > MOST_SIZES) {
      throw refusal(sizes, `The chart has room for ${MOST_SIZES} sizes.`);
    }
    if (options.seed > Number.MAX_SAFE_INTEGER) throw refusal("seed", "Use at most 15 digits.");
    const { turnover: _, ...videos } = catalogue;
    const caches = { placement: cache.placement, cache_sites: cache.sites, lease, per_gb: perGb };
    return { network, catalogue: videos, ...caches, ...options };
  }

  function fail(problem) {
    const errors = (problem.errors ?? []).map((error) => ({
      ...error,
      pointer: error.pointer.replace(/^\/cache_sites/, "/cache/sites"),
    }));
    region.set("stale", form.markWith(fields, errors) ?? problem.message);
    if (!(problem instanceof Problem)) throw problem;
  }

  function arrange() {
    const lack = lackAtHubs(form, "there is nothing to simulate");
    main.hidden = Boolean(lack);
    fill(invitation, lack && lackCard(lack));
    const inGb = form.text("storage") === "gb";
    fields.get("cache_sizes").element.hidden = inGb;
    fields.get("cache_sizes_gb").element.hidden = !inGb;
    const rows = form.isNamed ? form.editor.rows : [];
    const own = rows.flatMap(([name, , terms], index) =>
      Object.keys(terms ?? {}).length ? [[String(index + 1), `Those of ${name}`]] : [],
    );
    fields.get("retailer").offer([["", "The scenario's"], ...own]);
    fields.get("retailer").element.hidden = !own.length;
  }

  /** A result is current only while the inputs are the ones that it was run with. */
  function follow() {
    arrange();
    if (start.disabled) return;
    try {
      const isCurrent = JSON.stringify(body()) === JSON.stringify(shown?.json);
      fields.mark([]);
      if (isCurrent) region.set("current");
      else if (shown) region.set("stale", "The inputs have changed. Run the simulation again.");
      else region.set("empty");
    } catch (problem) {
      fail(problem);
    }
  }

  async function submit() {
    const [json, typed] = [body(), fields.changes];
    const { id } = await call({ path: "simulations", json });
    run = { path: `simulations/${id}`, json, typed };
    sessionStorage.setItem(ITEM, JSON.stringify(run));
  }

  /** A job outlives a restart of the service, so silence is waited out. */
  async function finishedJob() {
    for (;;) {
      try {
        const job = await call({ path: run.path, query: { wait: POLL_SECONDS } });
        if (job.finished_at) return job;
        bar.value = job.progress;
        const doing = job.status === "queued" ? "Queued" : `${Math.floor(100 * job.progress)}%`;
        fill(status, prose(job.waiting ?? doing));
      } catch (problem) {
        if (problem.status && problem.status < 500) throw problem;
        fill(status, prose(problem.message), " Trying again…");
        await pause(2);
      }
    }
  }

  async function watch(prepare) {
    start.disabled = true;
    region.set("pending", "Simulating…");
    try {
      await prepare?.();
      fields.mark([]);
      bar.removeAttribute("value");
      bar.hidden = cancel.hidden = false;
      if (prepare && [start, document.body].includes(document.activeElement)) cancel.focus();
      const job = await finishedJob();
      if (!job.result) {
        throw new Problem({ detail: job.error?.message ?? "The simulation was cancelled." });
      }
      fill(status, "Drawing the analytic curve…");
      const curves = await analyticCurves(run.json);
      shown = run;
      region.body.hidden = false;
      outcome.show(job, curves, run);
      rest();
      follow();
    } catch (problem) {
      sessionStorage.removeItem(ITEM);
      rest();
      fail(problem);
    }
  }

  function rest() {
    start.disabled = false;
    if (document.activeElement === cancel) start.focus();
    bar.hidden = cancel.hidden = true;
    fill(status);
  }

  async function stop() {
    try {
      await call({ path: `${run.path}/cancel`, method: "POST" });
    } catch (problem) {
      toast("Not cancelled.", problem.message);
    }
  }

  /** Take up the job from before a reload, with its options as they were typed. */
  function open() {
    if (!run || shown || start.disabled || region.state !== "empty") return;
    fields.changes = run.typed;
    watch();
  }

  const options = optionsForm(
    () => watch(submit),
    fields.elements,
    el("div.run", start, cancel, bar, status),
  );
  options.addEventListener("input", follow);
  const about = el(
    "p.lead",
    "Prices rest on the chance of a cache hit. A simulation of this scenario's network estimates it again, with 95% confidence intervals.",
  );
  const invitation = el("div");
  const main = el("div.stack", card("Check by simulation", null, about, options), region.element);
  return { title: "Simulation", element: el("div", invitation, main), fields, follow, open };
}
