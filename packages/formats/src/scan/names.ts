const loosely = (name: string) => name.normalize('NFC').trim().replace(/\s+/g, ' ').toLowerCase();

/**
 * For each of `names`, the index of its match in `known`, or -1. Each known name is matched at most once. Equal names
 * are paired first, then names that differ only in spaces or letter case.
 */
export function matchNames(names: readonly string[], known: readonly string[]): number[] {
  const matches = names.map(() => -1);
  for (const keyOf of [String, loosely]) {
    const taken = new Set(matches);
    const free = new Map<string, number[]>();
    for (const [index, name] of known.entries()) {
      if (!taken.has(index)) free.set(keyOf(name), [...(free.get(keyOf(name)) ?? []), index]);
    }
    for (const [at, name] of names.entries()) if (matches[at]! < 0) matches[at] = free.get(keyOf(name))?.shift() ?? -1;
  }
  return matches;
}

/**
 * Names the columns of a header. A field that matches a `known` name gets that name. The others are trimmed, given a
 * default name if empty, and made unique.
 */
export function nameColumns(header: readonly string[], known: readonly string[]): string[] {
  const matches = matchNames(header, known);
  const names = header.map((field, at) => known[matches[at]!] ?? field.trim());
  const reserved = new Set(names);
  const used = new Set(names.filter((_, at) => matches[at]! >= 0));
  return names.map((name, at) => {
    if (matches[at]! >= 0) return name;
    const stem = name || `column_${at + 1}`;
    let unique = stem;
    for (let copy = 2; used.has(unique) || (unique !== name && reserved.has(unique)); copy++)
      unique = `${stem}_${copy}`;
    used.add(unique);
    return unique;
  });
}
