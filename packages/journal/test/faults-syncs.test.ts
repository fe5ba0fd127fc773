import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import type { Durability } from '../src/base/options.ts';
import { actions } from './simulation/actions.ts';
import { explore } from './simulation/explore.ts';
import { cutRepair, cutRestore } from './simulation/procedures.ts';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));
const MOST_SEEDS = 200;

/** The place in the engine that asks for the sync under way. A function that does nothing but sync is no place. */
function callSite(): string {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, frames) => frames;
  const frames = new Error().stack as unknown as NodeJS.CallSite[];
  Error.prepareStackTrace = prepareStackTrace;
  for (const frame of frames) {
    const file = relative(SOURCE, frame.getFileName() ?? '/');
    const name = frame.getFunctionName() ?? 'a callback';
    if (!/^(\.\.|io\b)/.test(file) && name !== 'sync')
      return `${file} (${name}, compiled line ${frame.getLineNumber()})`;
  }
  throw new Error('A sync came from outside the engine.');
}

/** For each line of the engine that looks like such a place, its file. */
function filesOfSyncsInSource(): string[] {
  const pattern = /(?<!#file)\.sync\(|syncDirectory\(|writeSynced\(|'durable'|#file\.sync\(\);/;
  return readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !/^io\b/.test(file))
    .flatMap((file) =>
      readFileSync(join(SOURCE, file), 'utf8')
        .split('\n')
        .flatMap((line) => (pattern.test(line) ? file : [])),
    );
}

/** `isTarget` is asked at each sync. With `skips`, those that it accepts only pretend. */
type Scenario = (seed: number, isTarget: () => boolean, skips: boolean) => Promise<unknown>;

/** A short history. To save time it crashes only at its end, and at the few syncs from each target on. */
function history(durability: Durability, ...names: (keyof typeof actions)[]): Scenario {
  return (seed, isTarget, skips) => {
    let syncsLeft = 0;
    return explore(seed, {
      sessions: 1,
      script: names.map((name) => actions[name]),
      options: { durability },
      crashShare: ({ kind }) => Number(kind.startsWith('sync') && syncsLeft-- > 0),
      failureShare: () => 0,
      skipsSync() {
        if (!isTarget()) return false;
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
    await cut(seed, () => isTarget() && skips);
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
];

/** Each place that syncs, with the scenarios that get there. */
const sites = new Map<string, Set<Scenario>>();

function survey(scenario: Scenario, seed: number) {
  const note = () => {
    const site = callSite();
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
      const hasPassed = await scenario(seed, () => callSite() === site, true).then(
        () => true,
        () => false,
      );
      if (!hasPassed) return { scenario, seed };
    }
  }
  return undefined;
}

describe('the simulation', () => {
  test('reaches every sync of the engine', () => {
    const reached = Array.from(sites.keys(), (site) => site.split(' ')[0]);
    expect(reached.sort()).toEqual(filesOfSyncsInSource().sort());
  });

  test.each([...sites])('fails without the sync in %s', async (site, scenarios) => {
    const failure = await findFailure(site, scenarios);
    expect(failure).toBeDefined();
    // With the sync the same run passes, crashes and all, so nothing else is to blame.
    await failure!.scenario(failure!.seed, () => callSite() === site, false);
  });
});
