function editDistance(left: string, right: string): number {
  let previous = Array.from({ length: right.length + 1 }, (_, at) => at);
  for (let row = 1; row <= left.length; row++) {
    const current = [row];
    for (let at = 1; at <= right.length; at++) {
      const replaced = previous[at - 1]! + Number(left[row - 1] !== right[at - 1]);
      current[at] = Math.min(replaced, previous[at]! + 1, current[at - 1]! + 1);
    }
    previous = current;
  }
  return previous[right.length]!;
}

/**
 * Returns a sentence that suggests the name in `known` that is closest to `given`, or lists them all if none is close.
 */
export function suggest(given: string, known: readonly string[]): string {
  const plain = (name: string) => name.slice(0, 200).toLowerCase().replace(/[-_ ]/g, '');
  const wanted = plain(given);
  const scored = known.map((name) => {
    const isPart = wanted.length > 2 && (plain(name).includes(wanted) || wanted.includes(plain(name)));
    return { name, distance: Math.min(editDistance(wanted, plain(name)), isPart ? 2 : Number.POSITIVE_INFINITY) };
  });
  const [best] = scored.sort((a, b) => a.distance - b.distance);
  if (best && best.distance <= Math.max(2, wanted.length / 3)) return `Did you mean "${best.name}"?`;
  return `Choose from: ${known.slice(0, 40).join(', ')}${known.length > 40 ? ', …' : ''}.`;
}
