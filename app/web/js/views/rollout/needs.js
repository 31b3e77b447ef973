// What a scenario must have before its rollout can be weighed.

import { areKnown } from "../money.js";

/** The lack that lists each need with its remedy, or null. */
export function lackForRollout(form) {
  const goTo = (name) => () => form.fields.get(name).focus();
  const needs = [
    !areKnown(form.costs) && {
      text: "What a cache costs to run or to buy.",
      label: "Enter the costs",
      action: goTo("costs.per_cache"),
    },
    form.text("storage") !== "gb" && {
      text: "A cache in GB, since disks are compared. The videos then need a size.",
      label: "Measure it in GB",
      action: () => form.update({ storage: "gb" }),
    },
    form.text("lease") !== "storage" && {
      text: "A lease of storage, so that the retailers share each cache.",
      label: "Lease slices",
      action: () => form.update({ lease: "storage" }),
    },
    !form.text("network.layout_id") &&
      !form.text("network.area_km2").trim() && {
        text: "The network's area, or a site list.",
        label: "Enter the area",
        action: goTo("network.area_km2"),
      },
  ].filter(Boolean);
  if (!needs.length) return null;
  return {
    heading: "Should you build, and where?",
    text: "A rollout weighs what caches earn against what they cost. The presets with costs have all that it takes. This scenario still needs:",
    needs,
  };
}
