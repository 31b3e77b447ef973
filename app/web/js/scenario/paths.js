// Between the API's nested objects and the fields' names, such as "cache.hubs.count".

export function nested(values) {
  const whole = {};
  for (const [name, value] of Object.entries(values)) {
    const path = name.split(".");
    const member = path.pop();
    path.reduce((section, inner) => (section[inner] ??= {}), whole)[member] = value;
  }
  return whole;
}

/** The reverse, without nulls. */
export function flattened(whole, prefix = "") {
  const entries = Object.entries(whole).flatMap(([name, value]) =>
    value?.constructor === Object
      ? Object.entries(flattened(value, `${prefix}${name}.`))
      : [[prefix + name, value]],
  );
  return Object.fromEntries(entries.filter(([, value]) => value != null));
}
