// Taking things away from the page: files, clipboard text and curl commands.

import { download, urlOf } from "./api.js";
import { button, byId, el, toast } from "./dom.js";
import { storedKey } from "./key.js";

export function save(blob, filename) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function copy(text, confirmation) {
  try {
    await navigator.clipboard.writeText(text);
    toast(confirmation);
  } catch {
    // Plain HTTP beyond localhost has no clipboard.
    const dialog = byId("copy-dialog");
    const area = dialog.querySelector("textarea");
    area.value = text;
    dialog.showModal();
    area.select();
  }
}

/** The body is one line in a quoted here-document: the shell expands nothing, at any length. */
function curlCommand(request) {
  const parts = [`curl '${urlOf(request).replaceAll("'", "%27")}'`];
  if (storedKey()) parts.push('-H "Authorization: Bearer $CELLMARKET_KEY"');
  if (request.json) {
    parts.push("-H 'Content-Type: application/json'");
    parts.push(`--data-binary @- <<'JSON'\n${JSON.stringify(request.json)}\nJSON`);
  }
  return `${parts.join(" \\\n  ")}\n`;
}

export const exportButton = (label, subject, action) =>
  button(label, action, { class: "export", "aria-label": `${label}: ${subject}` });

export const curlButton = (subject, request) =>
  exportButton("Copy as curl", subject, () => {
    const advice = storedKey() ? " It reads your key from CELLMARKET_KEY." : "";
    copy(curlCommand(request()), `Command copied.${advice}`);
  });

/** Buttons that few need, behind one click. */
export const moreExports = (subject, ...buttons) =>
  el(
    "details.more-exports",
    el("summary", { "aria-label": `Export: ${subject}` }, "Export"),
    el("div.actions", buttons),
  );

// Without the byte order mark, Excel misreads accented names.
const saveTable = (table, subject) =>
  save(new Blob(["\uFEFF", table], { type: "text/csv" }), filename(subject, "csv"));

/** For a table that the service does not write. Nothing is escaped: it must hold no user's text. */
export const numbersButton = (subject, records) =>
  exportButton("Download CSV", subject, () => {
    const rows = [Object.keys(records()[0]), ...records().map(Object.values)];
    saveTable(rows.map((row) => `${row.join(",")}\r\n`).join(""), subject);
  });

/** The service writes the table, at full precision and with formula-like names made inert. */
export const csvButton = (subject, request) => fileButton("csv", subject, request);

const FILES = {
  csv: { label: "Download CSV", type: "text/csv" },
  geojson: { label: "Download GeoJSON", type: "application/geo+json" },
  xlsx: {
    label: "Download the workbook",
    type: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  },
};

/** Some files take the service a while, so the button says that it is at work. The request
 * may have a `subject` of its own, for the file's name. */
export function fileButton(ending, subject, request) {
  const { label, type } = FILES[ending];
  const control = exportButton(label, subject, async () => {
    if (control.ariaBusy) return;
    [control.ariaBusy, control.textContent] = ["true", "Preparing…"];
    try {
      const asked = request();
      const { file } = await download(asked, type);
      if (ending === "csv") saveTable(file, subject);
      else save(file, filename(asked.subject ?? subject, ending));
    } catch (problem) {
      toast("No file was saved.", problem.message);
    }
    [control.ariaBusy, control.textContent] = [null, label];
  });
  return control;
}

export const filename = (subject, ending) =>
  `cellmarket-${subject.toLowerCase().replaceAll(/[^\p{L}\p{N}]+/gu, "-")}.${ending}`;
