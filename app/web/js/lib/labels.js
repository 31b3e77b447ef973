// A list of the user's labels as text, one to a line. In double quotes a label may hold anything.

function labelIn(line) {
  try {
    return line.startsWith('"') ? JSON.parse(line) : line;
  } catch {
    return line;
  }
}

export const readLabels = (text) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean)
    .map(labelIn);

/** A label has quotes only if it would be misread without. */
export const labelsText = (labels) =>
  labels
    .map((label) => (/^$|^["\s]|\s$|[\r\n]/.test(label) ? JSON.stringify(label) : label))
    .join("\n");
