/** The first index in a sorted array at which `isPast` holds, or its length. */
export function firstPast<T>(sorted: readonly T[], isPast: (item: T) => boolean): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isPast(sorted[middle]!)) high = middle;
    else low = middle + 1;
  }
  return low;
}
