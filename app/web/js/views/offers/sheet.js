// The documents, on paper and as workbooks: the operator's offer sheet, and each retailer's letter.

import { Problem, invalid, orRefusal } from "../../lib/api.js";
import { button, el, fill } from "../../lib/dom.js";
import { fileButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { questionSpec } from "../../lib/schema.js";
import { groundOf } from "../analyses/site-map.js";
import { analysis } from "../analysis.js";
import { moneyIn } from "../money.js";
import { askOffers } from "./deal.js";
import { movedWarning } from "./figures.js";
import { getsLetter, letterTitle, letterTo } from "./letter.js";
import { linesOf, notesOf } from "./notes.js";
import { operatorSheet } from "./operator-sheet.js";
import { discreetPrinter } from "./paper.js";
import { askSites } from "./site-lists.js";

const TITLE = "Offers for cache space";
const OWN_SHEET = ["", "Our offer sheet"];
const SPECS = [
  {
    name: "letter",
    label: "Document",
    options: Object.fromEntries([OWN_SHEET]),
    pointer: "/for_retailer",
  },
  questionSpec("title", { placeholder: TITLE }),
  { name: "notes", label: "Notes", text: true, lines: 2, hint: "Listed with the warnings." },
];

export function sheetView(form, { deal }) {
  const fields = new Fields(SPECS);
  const [chosen, title, notes] = fields.all;
  const ofSheet = el("div.contents", title.element, notes.element);
  const [sheet, letter] = [operatorSheet(form, deal), el("article.stack.letter")];
  let shown;

  /** The row of the retailer whose letter is chosen, if one is. */
  function addressee({ retailers }) {
    const offered = retailers.filter(getsLetter);
    const row = offered.find(({ name }) => name === chosen.text);
    const isLost = chosen.text && !row;
    const names = [...offered.map(({ name }) => name), ...(isLost ? [chosen.text] : [])];
    chosen.offer([OWN_SHEET, ...names.map((name) => [name, `Letter to ${name}`])]);
    const detail = `“${chosen.text}” has no offer, and so no letter. Choose another document.`;
    if (isLost) throw invalid([{ pointer: chosen.pointer, detail }]);
    return row;
  }

  async function load(signal, tell) {
    let json = deal.question();
    let answer = await askOffers(json, signal);
    const [row, doubts] = [addressee(answer), deal.unused()];
    if (!row) {
      tell("Finding the floor prices…");
      const asked = { ...json, negotiation: true };
      const fuller = await orRefusal(askOffers(asked, signal));
      if (fuller instanceof Problem) doubts.push({ message: `No floor prices. ${fuller.message}` });
      else [json, answer] = [asked, fuller];
    }
    const isListed = deal.listsSites() && answer.participants > 0;
    const assignment = isListed ? (await askSites(form, deal, signal, tell)).answer : undefined;
    const isMapped = !row && (assignment || json.scenario.cache.sites);
    return {
      json,
      answer,
      row,
      doubts,
      assignment,
      money: moneyIn(json.scenario, answer),
      guesses: form.guesses(),
      ground: isMapped && (await groundOf(json.scenario, signal)),
    };
  }

  function show(latest) {
    const { row } = (shown = latest);
    [letter.hidden, sheet.element.hidden] = [!row, Boolean(row)];
    fill(letter, row && letterTo(row, latest));
    if (!row) sheet.show(latest, title.value ?? TITLE, linesOf(notes.text));
    fill(actions, row ? letterBook : sheetBook, printer);
  }

  function sheetRequest() {
    const { json, guesses, doubts } = shown;
    const move = deal.moved(json.scenario);
    const { about, message } = move ? movedWarning(move) : {};
    const more = move ? [...doubts, { message: about + message }] : doubts;
    const texts = { title: title.value ?? TITLE, notes: notesOf(null, notes.text, more) };
    return { path: "report", json: { ...json, ...texts, guesses } };
  }

  const sheetBook = fileButton("xlsx", "offer sheet", sheetRequest);
  const letterBook = fileButton("xlsx", "letter", () => ({
    path: "report",
    json: { ...shown.json, for_retailer: shown.row.name },
    subject: `letter ${shown.row.name}`,
  }));
  const printPage = discreetPrinter(
    () => view.result.isInView && shown?.row && letterTitle(shown.row),
  );
  for (const book of [sheetBook, letterBook]) book.classList.add("primary");
  const [printer, actions] = [button("Print", printPage, { class: "export" }), el("div.actions")];

  function arrange() {
    ofSheet.hidden = Boolean(chosen.text);
    // If the new document cannot be made, the old one must not stand under its name.
    sheet.element.hidden = Boolean(chosen.text || shown?.row);
    letter.hidden = shown?.row?.name !== chosen.text;
    view.element.classList.toggle("for-retailer", Boolean(chosen.text));
  }

  const mark = (errors) => fields.mark(errors) ?? (errors.length ? deal.mark(errors) : undefined);
  const view = analysis(
    form,
    {
      heading: "Documents",
      about:
        "The offer sheet is for your side alone. A letter has one retailer's terms, sites and gain, and nothing about the others or about your costs and profit.",
      fields,
      controls: [chosen.element, ofSheet],
      arrange,
      lacks: deal.lacks,
      load,
      show,
      mark: (errors) => mark(errors) ?? form.markWith(fields, errors),
    },
    actions,
    sheet.element,
    letter,
  );
  deal.watch(view.follow);
  /** As a study holds them, with the warnings about a list of retailers, which has no other place. */
  const texts = () => ({
    title: title.value,
    notes: notesOf(form.isNamed ? form.editor.doubts : null, notes.text),
  });
  return { ...view, texts, mark };
}
