// Between the API's nested objects and the fields' names, such as "cache.size".

export function nested(values) {
  const whole = {};
  for (const [name, value] of Object.entries(values)) {
    const [section, member] = name.split(".");
    if (member) (whole[section] ??= {})[member] = value;
    else whole[section] = value;
  }
  return whole;
}

/** The reverse, without nulls. */
export function flattened(whole) {
  const entries = Object.entries(whole).flatMap(([section, value]) =>
    value?.constructor === Object
      ? Object.entries(value).map(([member, inner]) => [`${section}.${member}`, inner])
      : [[section, value]],
  );
  return Object.fromEntries(entries.filter(([, value]) => value != null));
}
