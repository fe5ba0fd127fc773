import { CONTENDER_NAMES, type ContenderName, isPeer } from '../contenders/index.ts';
import { type Cell, figure, MISSING, medianOf, type Unit } from '../report/figure.ts';
import type { Settings } from './scenario.ts';

/** Each contender's speed in each round, for one load. */
export type Speeds = ReadonlyMap<ContenderName, readonly number[]>;

export function bestPeer(speeds: Speeds): ContenderName | undefined {
  const speedOf = (name: ContenderName) => medianOf(speeds.get(name)!);
  return [...speeds.keys()].filter(isPeer).sort((left, right) => speedOf(right) - speedOf(left))[0];
}

/** Returns the contenders that get a row in a table: those that ran, and those that could not be installed. */
export function shownIn(comparisons: readonly Speeds[], { missing }: Settings): ContenderName[] {
  return CONTENDER_NAMES.filter(
    (name) => missing.includes(name) || comparisons.some((comparison) => comparison.has(name)),
  );
}

export function speedCell(speeds: Speeds, name: ContenderName, { missing }: Settings, unit?: Unit): Cell {
  return missing.includes(name) ? MISSING : figure(speeds.get(name), unit);
}
