// The options of an upload route. The service's own description says which there are, so the page
// offers every one; this file gives them labels, and keeps the chosen ones in an upload's name.

import { call } from "../../lib/api.js";
import { prose } from "../../lib/dom.js";

const NAME_LENGTH = 200;

const LABELS = {
  where: "Keep only these rows",
  lat: "Latitude column",
  lon: "Longitude column",
  label: "Column of site ids",
  merge_within: "Merge rows within, in metres",
  height: "Column of heights",
  height_unit: "Unit of the heights",
  power: "Column of powers",
  power_unit: "Unit of the powers",
  azimuth: "Column of azimuths",
  traffic: "Column of traffic",
  title: "Column of names",
  count: "Column of counts",
  size: "Column of sizes",
  size_unit: "Unit of the sizes",
  duration: "Column of run times",
  duration_unit: "Unit of the run times",
  repeats: "Rows with the same title",
  paths: "Paths in a log",
  values: "The numbers are",
  shape: "Column of polygons",
  band: "Band of a GeoTIFF",
  nodata: "Value for no data",
  bbox: "Service area, in degrees",
  crs: "Coordinate system",
  order: "Order within one field",
  sheet: "Sheet of a workbook",
  layer: "Layer of a map file",
  member: "File inside a zip",
  hidden: "Rows hidden by a filter",
  separator: "Separator",
  decimal: "Decimal mark",
  encoding: "Text encoding",
};

const CHOICES = {
  order: { lat_lon: "Latitude first", lon_lat: "Longitude first" },
  repeats: { sum: "Add them up", max: "Take the largest", keep: "Keep them apart" },
  decimal: { point: "Point (1.5)", comma: "Comma (1,5)" },
  values: { count: "A count for each cell or polygon", density: "A density per km²" },
  height_unit: { m: "Metres", ft: "Feet" },
  power_unit: { w: "Watts", dbm: "dBm", dbw: "dBW" },
};

export const labelOf = (name) => LABELS[name] ?? name;
export const choiceOf = (name, value) =>
  Object.hasOwn(CHOICES[name] ?? {}, value) ? CHOICES[name][value] : value;

let description;

/** The specs of a route's options, in the order of LABELS. */
export async function optionSpecs(path) {
  description ??= call({ path: "openapi.json" });
  const { paths } = await description.catch((problem) => {
    description = undefined;
    throw problem;
  });
  const place = ({ name }) => [...Object.keys(LABELS), name].indexOf(name);
  const options = paths[`/${path}`].post.parameters.filter(
    (each) => each.in === "query" && each.name !== "name",
  );
  return options
    .sort((a, b) => place(a) - place(b))
    .map(({ name, schema, description: hint }) => {
      // The service's messages call the options by name, so each label shows it.
      const spec = { name, label: labelOf(name), symbol: `(${name})`, hint: prose(hint ?? "") };
      const values = [schema, ...(schema.anyOf ?? [])].find((each) => each.enum)?.enum;
      if (name === "where")
        return {
          ...spec,
          text: true,
          lines: 2,
          placeholder: "Column=value",
          hint: "One condition on each line.",
        };
      if (!values) return { ...spec, text: true, placeholder: "Automatic" };
      const choices = values.map((value) => [value, choiceOf(name, value)]);
      return { ...spec, options: { "": "Automatic", ...Object.fromEntries(choices) } };
    });
}

/** An [option, value] pair as a part of a name: "Opérateur=orange" or "count: Views". */
export const optionText = ([name, value]) => (name === "where" ? value : `${name}: ${value}`);

export const storedName = (file, query) =>
  [file.name, ...query.map(optionText)].join(", ").slice(0, NAME_LENGTH);

/** The [option, value] pairs with which this file was read before, as far as that name tells. */
export function optionsInName(name, file) {
  if (!name?.startsWith(`${file.name}, `) || name.length >= NAME_LENGTH) return [];
  const parts = name.slice(file.name.length + 2).split(/, (?=\w+: |[^,]*=)/);
  return parts.map((part) => /^([a-z_]+): (.*)$/.exec(part)?.slice(1) ?? ["where", part]);
}
