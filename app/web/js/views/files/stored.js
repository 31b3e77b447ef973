// The list of stored uploads of one kind, and how the one in use was read.

import { call } from "../../lib/api.js";
import { badge, button, el, fill, prose, toast } from "../../lib/dom.js";
import { Table } from "../../lib/table.js";
import { reading } from "./reading.js";

const time = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** `slot` is where an upload goes in the scenario: it has `id`, and `use(id)`. */
export function storedList(form, library, slot) {
  const table = new Table(`stored ${library.path}`, 5);
  const details = el("div.stack");
  let drawn;

  async function remove(record) {
    const name = library.nameOf(record);
    if (
      !confirm(
        `Delete “${name}” for everyone who uses this service? Links to it will stop working.`,
      )
    )
      return;
    try {
      await call({ path: library.pathOf(record.id), method: "DELETE" });
      form.replace(library, record.id, "");
      toast(`Deleted ${name}.`);
    } catch (problem) {
      toast("Not deleted.", problem.message);
    }
    await library.refresh();
  }

  function actions(record) {
    const act = (label, action) =>
      button(label, action, { "aria-label": `${label} ${library.nameOf(record)}` });
    const use = (id) => () => {
      slot.use(id);
      table.element.firstChild.focus();
    };
    return el(
      "div.actions",
      record.id === slot.id ? act("Stop using", use("")) : act("Use", use(record.id)),
      act("Delete", () => remove(record)),
    );
  }

  const columns = [
    {
      label: "Stored",
      cell: (record) => [
        library.nameOf(record),
        form.uploads.some(({ id }) => id === record.id) && badge("In use", "in"),
        el("small", `${library.size(record)}; stored ${time.format(new Date(record.created_at))}`),
      ],
    },
    { label: "Actions", cell: actions },
  ];

  function draw() {
    const { problem, records } = library;
    const state = JSON.stringify([
      problem?.message,
      slot.id,
      records.map(({ id }) => id),
      form.uploads.map(({ id }) => id),
    ]);
    if (state === drawn) return;
    drawn = state;
    const used = library.find(slot.id);
    fill(
      details,
      problem &&
        el("p.notice.error", "The stored files could not be listed. ", prose(problem.message)),
      used && reading(library.path, used),
    );
    table.element.hidden = !records.length;
    table.show(columns, records);
  }

  form.addEventListener("arrange", draw);
  table.element.classList.add("stored");
  return { details, list: table.element, draw };
}
