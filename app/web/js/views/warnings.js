// Warnings that several views repeat: those about the scenario, and those with which its files
// were read. Whoever opens a link, or picks a stored file, did not see the latter at the upload.

import { el, notices, prose } from "../lib/dom.js";
import { counted } from "../lib/format.js";

let aboutScenario = [];

const folded = (summary, warnings, ofFile) =>
  el(
    "details.notice.warning",
    el("summary", summary),
    warnings.map(({ message }) => el("p", prose(message, ofFile))),
  );

export function noteScenarioWarnings(warnings) {
  aboutScenario = warnings.map(({ message }) => message);
}

/** A sweep puts words of its own before such a warning. */
export const isAboutScenario = ({ message }) =>
  aboutScenario.some((known) => message.endsWith(known));

/** Whether one of `warnings` says the same, perhaps after the name of a retailer. */
export const isAmong = (warnings, { code, message }) =>
  warnings.some((each) => each.code === code && each.message.endsWith(message));

/** A view's own warnings, and folded away those that the Prices view shows in full. */
export function viewNotices(warnings) {
  const { own = [], known } = Object.groupBy(warnings, (warning) =>
    isAboutScenario(warning) ? "known" : "own",
  );
  return [
    notices(own),
    known &&
      folded(`${counted(known.length, "warning")} about the scenario, as under Prices`, known),
  ];
}

/** The files in use that were read with warnings, as a list of {name, warnings}. */
export function doubtsOf(form) {
  const stored = form.uploads.map(
    ({ id, record }) => record && { ...record, name: record.name || id },
  );
  return [...stored, form.isNamed && form.editor.doubts].filter((file) => file?.warnings?.length);
}

export const doubtNotices = (form) =>
  doubtsOf(form).map(({ name, warnings }) =>
    folded(`${name} was read with ${counted(warnings.length, "warning")}`, warnings, true),
  );
