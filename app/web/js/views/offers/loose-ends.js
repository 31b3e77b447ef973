// Terms that cannot simply be held, each with its way out: those that the service refuses, those
// agreed for other caches, and the prices that a link holds as only tried.

import { button, el, fill, notices } from "../../lib/dom.js";
import { fromJson } from "../../scenario/link.js";
import { readCap, readPrice, termsWords } from "./agreed.js";
import { movedWarning } from "./figures.js";

const NO_OFFER = /^(none|no offer|-|–)$/i;

const areTried = (rows) =>
  rows.every((row) => row.length === 3 && row.every((text) => typeof text === "string"));

/** A tried price was for a whole cache, and its cap a share. Undefined unless both are clear. */
function triedTerms([, price, cap]) {
  if (NO_OFFER.test(price.trim())) return null;
  const parts = [readPrice(price, null, { per: "site" }), readCap(cap, "%")];
  return parts.every(({ terms }) => terms) ? { ...parts[0].terms, ...parts[1].terms } : undefined;
}

const pointsAt = (name) => (error) =>
  `${error.pointer}/`.startsWith(`/agreed/${name.replaceAll("~", "~0").replaceAll("/", "~1")}/`);

/** `done()` is called when a button has done its work, and is about to go. */
export function looseEnds(form, deal, done) {
  const element = el("div.stack");
  const tried = deal.fields.get("own");
  const place = () => (form.isAtHubs ? "hub" : "site");
  const act = (label, action, name) =>
    button(label, () => [action(), done()], { "aria-label": name && `${label}: ${name}` });
  const notice = (kind, ...content) => el(`div.notice.stack.${kind}`, content);

  function held() {
    try {
      return deal.agreed();
    } catch {
      return new Map();
    }
  }

  function refused(errors) {
    const all = [...held()];
    const named = all.filter(([name]) => errors.some(pointsAt(name)));
    const item = ([name, terms]) =>
      el(
        "li",
        el("span", el("strong", name), `: ${termsWords(terms, form.currency, place())}`),
        act(
          "Remove these terms",
          () => deal.settle(new Map(all.filter(([its]) => its !== name))),
          name,
        ),
      );
    return notice(
      "error",
      el("p", "These terms do not fit the scenario. Change the scenario back, or remove them."),
      all.length > 0 && el("ul.needs", (named.length ? named : all).map(item)),
      all.length !== 1 &&
        el(
          "div.actions",
          act("Remove all terms", () => deal.settle(new Map())),
        ),
    );
  }

  function moved(move) {
    const [warning] = notices([movedWarning(move)]);
    return notice(
      "warning",
      el("p", [...warning.childNodes]),
      el(
        "div.actions",
        act("They still hold", deal.acceptMove),
        act("Reopen the agreed", () => deal.settle(new Map([...held()].filter(([, terms]) => !terms)))),
      ),
    );
  }

  function onlyTried() {
    const rows = fromJson(tried.text, areTried) ?? [];
    const clear = rows.filter((row) => triedTerms(row) !== undefined);
    function adopt() {
      const rest = rows.filter((row) => !clear.includes(row));
      tried.text = rest.length ? JSON.stringify(rest) : "";
      deal.settle(new Map([...held(), ...clear.map((row) => [row[0], triedTerms(row)])]));
    }
    function discard() {
      tried.text = "";
      deal.changed();
    }
    const words = ([name, price, cap]) =>
      `${name}: ${[price && `price ${price}`, cap && `cap ${cap}`].filter(Boolean).join(", ")}`;
    return notice(
      "warning",
      el(
        "p",
        `This link holds prices that were only tried, per ${place()} per month. They count for nothing until they are agreed. `,
        rows.map(words).join("; ") || tried.text,
      ),
      el(
        "div.actions",
        clear.length > 0 && act("Take them as agreed", adopt),
        act("Discard them", discard),
      ),
    );
  }

  /** `scenario` is missing while there is no answer. */
  function show(errors, scenario) {
    const faults = errors.filter(({ pointer }) => pointer.startsWith("/agreed"));
    const move = scenario && deal.moved(scenario);
    fill(
      element,
      faults.length > 0 && refused(faults),
      move && moved(move),
      tried.text && onlyTried(),
    );
  }

  return { element, show };
}
