// The list of stored uploads of one kind, and how the one in use was read.

import { call } from "../lib/api.js";
import { button, el, fill, notices, toast } from "../lib/dom.js";
import { whole } from "../lib/format.js";
import { Table } from "../lib/table.js";

/** How a file was read. `facts` is {label: text}. */
export function reading({ source, warnings }, facts) {
  const from = [
    `${whole(source.rows)} rows`,
    source.sheet && `sheet ${source.sheet}`,
    source.encoding,
  ];
  const entries = Object.entries({ ...facts, "Read from": from.filter(Boolean).join(", ") });
  return [
    el(
      "dl.facts",
      entries.map(([label, text]) => el("div", el("dt", label), el("dd", text))),
    ),
    notices(warnings),
  ];
}

export function storedList(form, library, factsOf) {
  const table = new Table(`stored ${library.path}`, 8);
  const details = el("div.stack");
  const inUse = (record) => record.id === form.text(library.field);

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
      if (inUse(record)) form.update({ [library.field]: "" });
      toast(`Deleted ${name}.`);
    } catch (problem) {
      toast(`Not deleted. ${problem.message}`);
    }
    await library.refresh();
  }

  function actions(record) {
    const act = (label, action) =>
      button(label, action, { "aria-label": `${label} ${library.nameOf(record)}` });
    const use = (id) => () => {
      form.update({ [library.field]: id });
      table.element.firstChild.focus();
    };
    return el(
      "div.actions",
      inUse(record) ? act("Stop using", use("")) : act("Use", use(record.id)),
      act("Delete", () => remove(record)),
    );
  }

  const time = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
  const columns = [
    {
      label: "Stored",
      cell: (record) => [
        library.nameOf(record),
        " ",
        inUse(record) && el("span.badge.in", "In use"),
        el("small", `${library.size(record)}, ${time.format(new Date(record.created_at))}`),
      ],
    },
    { label: "Actions", cell: actions },
  ];

  function draw() {
    const used = library.records.find(inUse);
    const { problem } = library;
    fill(
      details,
      problem && el("p.notice.error", `The stored files could not be listed. ${problem.message}`),
      used && reading(used, factsOf(used)),
    );
    table.element.hidden = !library.records.length;
    table.show(columns, library.records);
  }

  form.addEventListener("change", draw);
  library.addEventListener("change", draw);
  table.element.classList.add("stored");
  return [details, table.element];
}
