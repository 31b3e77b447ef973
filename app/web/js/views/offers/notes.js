// The notes of a study or a workbook. A retailer list is not stored, so its warnings go among them.

const OF_THE_LIST = "Retailer list: ";
const [MOST_NOTES, MOST_CHARACTERS] = [20, 2000];

export const linesOf = (text) => text.split("\n").filter((line) => line.trim());

/** `doubts` are the retailer editor's, `typed` the user's own lines, and `more` other warnings. */
export function notesOf(doubts, typed, more = []) {
  const own = [...more.map(({ message }) => message), ...linesOf(typed)];
  const warnings = (doubts?.warnings ?? []).slice(0, Math.max(MOST_NOTES - own.length, 0));
  const listed = warnings.map(({ message }) => (OF_THE_LIST + message).slice(0, MOST_CHARACTERS));
  return [...listed, ...own];
}

/** The reverse, as {doubts, typed}. Without named retailers, every note is the user's own. */
export function fromNotes(notes, isNamed) {
  const isDoubt = (note) => isNamed && note.startsWith(OF_THE_LIST);
  const warnings = notes
    .filter(isDoubt)
    .map((note) => ({ message: note.replace(OF_THE_LIST, "") }));
  return {
    doubts: warnings.length ? { name: "The list of retailers", warnings } : null,
    typed: notes.filter((note) => !isDoubt(note)).join("\n"),
  };
}
