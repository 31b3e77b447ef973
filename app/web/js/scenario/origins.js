// Where each figure of the scenario comes from: a guess, the user, or neither, such as a default.

import { whole } from "../lib/format.js";
import { flattened } from "./paths.js";
import { EXAMPLE_ROWS } from "./retailers.js";
import { SPECS } from "./specs.js";

/** The retailers' shares are one guess, which the field that chooses their kind stands for. */
export const SHARES = "shares";
const ZIPF_SHARES = ["retailers.count", "retailers.zipf_exponent"];
const pathOf = (name) => (name === SHARES ? "retailers" : name);
const nameOf = (path) => (/^retailers\b/.test(path) ? SHARES : path);

export const guessCount = (count) => `${whole(count)} ${count === 1 ? "guess" : "guesses"}`;

/** The marks of a study. If it lists its `guesses`, it vouches for the other figures that it
 * states, except in the paper's market, where none is listed. */
export function marksOf(scenario, guesses) {
  const { sources, economics = {} } = scenario;
  const vouches =
    guesses && (guesses.length || sources || economics.currency || economics.gb_per_user);
  const stated = Object.keys(flattened(scenario)).map(nameOf);
  const isMadeUp = (name) =>
    name === SHARES || SPECS.some((its) => its.name === name && its.madeUp);
  const isOwn = (name) => isMadeUp(name) && !guesses.map(nameOf).includes(name);
  return { guesses, own: vouches ? stated.filter(isOwn) : [] };
}

export class Origins {
  /** The text that was guessed, by the field's name. Any other text there is no guess. */
  #guessed = new Map();
  /** The names of the fields that were typed or confirmed. */
  #settled = new Set();

  constructor(form) {
    this.form = form;
  }

  /** {guesses, own}: the paths of a preset's guesses, and the names of the settled fields. */
  get marks() {
    const guessed = [...this.#guessed].filter(([name, text]) => this.form.text(name) === text);
    return { guesses: guessed.map(([name]) => pathOf(name)), own: [...this.#settled] };
  }

  /** Set them once the fields have their texts. */
  set marks({ guesses = [], own = [] }) {
    const known = (names) => names.filter((name) => this.form.fields.get(name));
    this.#settled = new Set(known(own));
    const guessed = known(guesses.map(nameOf)).filter((name) => !this.#settled.has(name));
    this.#guessed = new Map(guessed.map((name) => [name, this.form.text(name)]));
  }

  settle(name) {
    this.#guessed.delete(name);
    this.#settled.add(name);
    if (ZIPF_SHARES.includes(name) && this.#guessed.get(SHARES) === "zipf")
      this.#guessed.delete(SHARES);
  }

  /** The user typed in a control of the form, or of a retailer's row. */
  typed({ name }, isField) {
    // To choose the kind of shares is not yet to give any.
    if (name === SHARES) this.#settled.delete(name);
    else if (isField) this.settle(name);
    else if (/^\d+\/share$/.test(name)) this.settle(SHARES);
  }

  get hasOwnShares() {
    return !this.#isGuess(this.form.fields.get(SHARES), false);
  }

  /** Whether the scenario is still a market of the paper's kind, whose figures claim nothing. */
  get isPapers() {
    const { form } = this;
    const isReal =
      form.text("money") === "gb" ||
      form.currency ||
      form.text("network.area_km2").trim() ||
      form.uploads.length > 0;
    return !isReal && (!form.isNamed || this.#isMadeUp(form.fields.get(SHARES)));
  }

  /** The fields in use whose figures are guesses. Beside real ones, the page's starts are too. */
  get guesses() {
    const { form, isPapers } = this;
    const counts = ({ spec, value }) =>
      value !== undefined && (form.sharesCatalogue || !spec.name.startsWith("catalogue."));
    return form.fields.shown.filter((field) => this.#isGuess(field, isPapers) && counts(field));
  }

  /** The same as paths of the API's scenario. */
  get paths() {
    return this.guesses.map(({ spec }) => pathOf(spec.name));
  }

  /** The fields that hold the user's own facts, as far as one can tell of a link or a study. */
  get facts() {
    const isStated = ({ spec, element, text, initial, value }) =>
      !(element.hidden || spec.options || spec.isRule) &&
      text !== initial &&
      value !== spec.defaultOf?.((name) => this.form.text(name)) &&
      this.#guessed.get(spec.name) !== text;
    return this.form.fields.all.filter(
      (field) => field.text.trim() && (this.#settled.has(field.spec.name) || isStated(field)),
    );
  }

  #isGuess(field, isPapers) {
    const { name } = field.spec;
    if (this.#guessed.get(name) === field.text) return true;
    return !isPapers && !this.#settled.has(name) && this.#isMadeUp(field);
  }

  #isMadeUp({ spec, text, initial }) {
    const { form } = this;
    if (spec.name !== SHARES) return Boolean(spec.madeUp) && text === initial;
    if (form.isNamed)
      return form.editor.rows.length === 3 && String(form.editor.rows) === String(EXAMPLE_ROWS);
    return ZIPF_SHARES.every(
      (name) => !this.#settled.has(name) && form.text(name) === form.fields.get(name).initial,
    );
  }
}
