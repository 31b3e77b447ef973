// A region of the page that shows one answer, and is never taken for current when it is not.

import { Problem } from "./api.js";
import { button, el, fill, prose } from "./dom.js";

const TYPING_PAUSE_MS = 200;
const QUICK_MS = 2500;
const WORKING = "Working…";

/** Its state is `empty`, `pending`, `current` or `stale`. Only a current one can be exported. */
export class Region {
  constructor(...content) {
    this.banner = el("div.banner", { role: "status" });
    this.body = el("div.result-body", { hidden: true }, content);
    this.element = el("div.result", this.banner, this.body);
    this.set("empty");
  }

  set(state, message, action) {
    this.state = this.element.dataset.state = state;
    if (state === "current") this.body.hidden = false;
    this.body.ariaBusy = String(state === "pending");
    for (const control of this.body.querySelectorAll(".export")) {
      control.disabled = state !== "current";
    }
    const lead = state === "stale" && (this.body.hidden ? "No result. " : "Out of date. ");
    fill(
      this.banner,
      message && el("p.notice", el("span", lead && el("strong", lead), prose(message)), action),
    );
  }
}

/**
 * A region that fetches its own answer. `load(signal, tell)` asks the service and may tell how far
 * it is, `show(answer)` draws, and `mark(errors)` marks faults at their fields and returns the first in words.
 * `wayTo(errors)` may return a button that leads to such a field. One that `isEager` follows the
 * inputs however slow it is.
 */
export class Result extends Region {
  #controller = new AbortController();
  #timer;
  #started = 0;
  #finished = 0;

  constructor({ load, show, mark, wayTo, isEager }, ...content) {
    super(...content);
    Object.assign(this, { load, show, mark, wayTo, isEager });
  }

  get isInView() {
    return !this.element.closest("[hidden]");
  }

  /** Ask now. Any earlier request is abandoned, so answers cannot arrive out of order. */
  async run() {
    const signal = this.#begin();
    [this.#started, this.#finished] = [performance.now(), null];
    try {
      const answer = await this.load(signal, (news) => signal.aborted || this.set("pending", news));
      if (signal.aborted) return;
      this.mark([]);
      this.body.hidden = false;
      this.show(answer);
      this.set("current");
    } catch (error) {
      if (signal.aborted) return;
      const atField = this.mark(error.errors ?? []);
      const action = atField
        ? this.wayTo?.(error.errors ?? [])
        : button("Try again", () => this.run());
      this.set("stale", atField ?? error.message, action);
      if (!(error instanceof Problem)) throw error;
    } finally {
      if (!signal.aborted) this.#finished = performance.now();
    }
  }

  /** Ask once the typing pauses. */
  runSoon() {
    this.#begin();
    this.#timer = setTimeout(() => this.run(), TYPING_PAUSE_MS);
  }

  /** The inputs changed: follow them if in view and cheap, else wait to be asked. */
  follow() {
    const isQuick = (this.#finished ?? performance.now()) - this.#started < QUICK_MS;
    if ((isQuick || this.isEager) && this.isInView) return this.runSoon();
    this.#begin();
    this.set(
      "stale",
      "The inputs have changed.",
      button("Update", () => this.run()),
    );
  }

  /** The region came into view. */
  open() {
    if (this.state === "empty" || this.state === "stale") this.run();
  }

  #begin() {
    clearTimeout(this.#timer);
    this.#controller.abort();
    this.#controller = new AbortController();
    if (this.banner.textContent !== WORKING) this.set("pending", WORKING);
    return this.#controller.signal;
  }
}
