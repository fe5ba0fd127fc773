/** Stable sort of the row numbers from 0 to `length`. Returns undefined if they are already in order. */
export function sortedRows(length: number, compare: (left: number, right: number) => number): Int32Array | undefined {
  // A natural merge sort, which is fast when few rows are late, because then there are few sorted runs.
  let bounds = [0];
  for (let row = 1; row < length; row++) if (compare(row - 1, row) > 0) bounds.push(row);
  if (bounds.length === 1) return undefined;
  bounds.push(length);
  let source = new Int32Array(length);
  let target = new Int32Array(length);
  for (let row = 0; row < length; row++) source[row] = row;
  while (bounds.length > 2) {
    const merged = [0];
    for (let run = 0; run + 1 < bounds.length; run += 2) {
      const end = bounds[run + 2] ?? length;
      mergeRuns(source, target, bounds[run]!, bounds[run + 1]!, end, compare);
      merged.push(end);
    }
    bounds = merged;
    [source, target] = [target, source];
  }
  return source;
}

/** After one run has supplied this many consecutive rows, the end of its streak is found by binary search. */
const STREAK = 8;

function mergeRuns(
  source: Int32Array,
  target: Int32Array,
  start: number,
  middle: number,
  end: number,
  compare: (left: number, right: number) => number,
): void {
  let left = start;
  let right = middle;
  let out = start;
  let streak = 0;
  while (left < middle && right < end) {
    if (compare(source[left]!, source[right]!) <= 0) {
      streak = streak > 0 ? streak + 1 : 1;
      target[out++] = source[left++]!;
    } else {
      streak = streak < 0 ? streak - 1 : -1;
      target[out++] = source[right++]!;
    }
    if (streak === STREAK) {
      let stop = left;
      for (let high = middle; stop < high; ) {
        const probe = (stop + high) >>> 1;
        if (compare(source[probe]!, source[right]!) <= 0) stop = probe + 1;
        else high = probe;
      }
      while (left < stop) target[out++] = source[left++]!;
    } else if (streak === -STREAK) {
      let stop = right;
      for (let high = end; stop < high; ) {
        const probe = (stop + high) >>> 1;
        if (compare(source[left]!, source[probe]!) > 0) stop = probe + 1;
        else high = probe;
      }
      while (right < stop) target[out++] = source[right++]!;
    }
  }
  while (left < middle) target[out++] = source[left++]!;
  while (right < end) target[out++] = source[right++]!;
}
