import { CONTENDER_NAMES, type ContenderName, isPeer } from '../contenders/index.ts';
import { type Cell, figure, MISSING, medianOf, type Unit } from '../report/figure.ts';
import type { Settings } from './scenario.ts';

/** Each contender's speed in each round of one contest. */
export type Standings = ReadonlyMap<ContenderName, readonly number[]>;

export function bestPeer(standings: Standings): ContenderName | undefined {
  const speedOf = (name: ContenderName) => medianOf(standings.get(name)!);
  return [...standings.keys()].filter(isPeer).sort((left, right) => speedOf(right) - speedOf(left))[0];
}

/** Those that get a row in a table: the ones that ran, and the missing. */
export function shownIn(contests: readonly Standings[], { missing }: Settings): ContenderName[] {
  return CONTENDER_NAMES.filter((name) => missing.includes(name) || contests.some((contest) => contest.has(name)));
}

export function speedCell(standings: Standings, name: ContenderName, { missing }: Settings, unit?: Unit): Cell {
  return missing.includes(name) ? MISSING : figure(standings.get(name), unit);
}
