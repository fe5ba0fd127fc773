import type { SourceRecord } from '../state/source.ts';

/** Appends of one source that are gone, by their sequences. The range is half-open. */
export interface LostSequences {
  readonly source: string;
  readonly from: number;
  readonly to: number;
}

/**
 * The sequences that the log should have and has not: those that its intact entries skip, and those that damaged ones
 * name. `before` is each source's record from before the log; without it the first sequence in the log starts a source.
 */
export function findLostSequences(
  before: ReadonlyMap<string, SourceRecord> | undefined,
  intact: readonly SourceRecord[],
  damaged: readonly SourceRecord[],
): LostSequences[] {
  const next = new Map<string, number>();
  const lost: LostSequences[] = [];
  const seen = [
    ...intact.map((record) => ({ record, isLost: false })),
    ...damaged.map((record) => ({ record, isLost: true })),
  ];
  const lastLost = new Map<string, number>();
  for (const {
    record: [source, sequence],
    isLost,
  } of seen.sort((a, b) => a.record[1] - b.record[1])) {
    const from = next.get(source) ?? (before ? (before.get(source)?.[1] ?? -1) + 1 : sequence);
    const to = sequence + Number(isLost);
    next.set(source, Math.max(from, sequence + 1));
    if (to <= from) continue;
    const at = lastLost.get(source);
    if (at !== undefined && lost[at]!.to === from) lost[at] = { ...lost[at]!, to };
    else lastLost.set(source, lost.push({ source, from, to }) - 1);
  }
  return lost;
}
