import { describe, expect, test } from 'vitest';
import type { JournalOptions } from '../src/index.ts';
import { actions } from './simulation/actions.ts';
import type { SkipsSync, SyncRequest } from './simulation/disk.ts';
import { explore } from './simulation/explore.ts';
import { cutRepair, cutRestore } from './simulation/procedures.ts';
import { identifySync, PURPOSES, syncsToDrop } from './simulation/syncs.ts';

const MOST_SEEDS = 200;

/** `isTarget` is asked at each sync. With `skips`, those that it accepts only pretend. */
type Scenario = (seed: number, isTarget: SkipsSync, skips: boolean) => Promise<unknown>;

/** A short history. To save time it crashes only at its end, and at the few syncs from each target on. */
function history(durability: JournalOptions['durability'], ...names: (keyof typeof actions)[]): Scenario {
  return (seed, isTarget, skips) => {
    let syncsLeft = 0;
    return explore(seed, {
      sessions: 1,
      script: names.map((name) => actions[name]),
      options: { durability },
      crashShare: ({ kind }) => Number(kind.startsWith('sync') && syncsLeft-- > 0),
      failureShare: () => 0,
      skipsSync(request) {
        if (!isTarget(request)) return false;
        syncsLeft = 3;
        return skips;
      },
    });
  };
}

/** A procedure crashes at all its steps whatever the target, so one run with every sync serves for all targets. */
function procedure(cut: typeof cutRepair): Scenario {
  const passed = new Set<number>();
  return async (seed, isTarget, skips) => {
    if (!skips && passed.has(seed)) return;
    await cut(seed, (request) => isTarget(request) && skips);
    if (!skips) passed.add(seed);
  };
}

const HISTORIES = [
  history('sync', 'appendOne', 'commitCursor', 'deleteCursor'),
  history('sync', 'dieImporting', 'appendOne', 'dieImporting', 'appendOne', 'dieImporting', 'appendOne'),
  history('sync', 'appendMany', 'settle', 'appendMany', 'settle', 'appendOne'),
  history('relaxed', 'appendOne', 'follow', 'settle'),
  history('relaxed', 'appendOne', 'restart', 'appendOne'),
  history('relaxed', 'appendOne', 'idle', 'appendOne', 'commitCursor', 'appendOne'),
  history('relaxed', 'appendOne', 'fillDisk', 'idle'),
  history('sync', 'truncateOnFullDisk'),
];

/** Each sync that the scenarios ask for, with those that do. A new one in the engine shows up here by itself. */
const sites = new Map<string, Set<Scenario>>();

function survey(scenario: Scenario, seed: number) {
  const note = (request: SyncRequest) => {
    const site = identifySync(request);
    sites.set(site, (sites.get(site) ?? new Set()).add(scenario));
    return false;
  };
  return scenario(seed, note, false);
}

for (const scenario of HISTORIES) for (let seed = 0; seed < 6; seed++) await survey(scenario, seed);
for (const cut of [cutRestore, cutRepair]) await survey(procedure(cut), 0);

/** The first run that goes wrong without a sync. */
async function findFailure(site: string, scenarios: Set<Scenario>) {
  for (let seed = 0; seed < MOST_SEEDS; seed++) {
    for (const scenario of scenarios) {
      const hasPassed = await scenario(seed, (request) => identifySync(request) === site, true).then(
        () => true,
        () => false,
      );
      if (!hasPassed) return { scenario, seed };
    }
  }
  return undefined;
}

describe('the simulation', () => {
  test('reaches a sync for every purpose', () => {
    const unreached = PURPOSES.filter(
      (purpose) => ![...sites.keys()].some((site) => site.startsWith(`${purpose}, at `)),
    );
    expect(unreached).toEqual([]);
  });

  test.each(syncsToDrop([...sites.keys()]))('fails without the sync of %s', async (site) => {
    const failure = await findFailure(site, sites.get(site)!);
    expect(failure).toBeDefined();
    // With the sync the same run passes, crashes and all, so nothing else is to blame.
    await failure!.scenario(failure!.seed, (request) => identifySync(request) === site, false);
  });
});
