import assert from 'node:assert/strict';
import { hasCode } from '@arrow-journal/ipc';
import { expect, test } from 'vitest';
import { openJournalIn } from '../src/handle/journal.ts';
import { verifyJournalIn } from '../src/repair/verify.ts';
import { backupJournalIn } from '../src/tools/backup/backup.ts';
import type { SimulatedDisk, SkipsSync, Step } from './simulation/disk.ts';
import { readIds, toObjects, toTable } from './simulation/rows.ts';
import { identifySync } from './simulation/syncs.ts';
import { JOURNAL, World } from './simulation/world.ts';

const BACKUP = '/backups/events/latest';
const CHANGES = ['write', 'sync', 'syncDirectory', 'rename', 'remove', 'makeDirectory'];

type Content = Awaited<ReturnType<typeof contentOf>>;

/** A machine that is about to make a backup, with what that backup holds now and what it will hold. */
interface Scene {
  readonly world: World;
  readonly before: Content | undefined;
  readonly after: Content;
}

const backUp = (world: World, disk: SimulatedDisk, signal?: AbortSignal) =>
  backupJournalIn(world.environment(disk), JOURNAL, BACKUP, { signal });

/** What a writer finds in a directory, on a copy of the disk. */
async function contentOf(world: World, disk: SimulatedDisk, path: string) {
  const copy = Object.assign(disk.clone(), { skipsSync: undefined });
  const journal = await openJournalIn(world.environment(copy), path);
  const { startOffset, endOffset, cursors } = journal.stats();
  const ids = await readIds(journal.read()).finally(() => copy.kill());
  const rows = { startOffset, endOffset, ids, sources: [...journal.sources()] };
  return { rows, cursors: cursors.map(({ name, offset }) => `${name} ${offset}`) };
}

/** A first backup of a journal with unsynced appends, and a second after changes of every kind. */
async function scenes(seed: number): Promise<Scene[]> {
  const world = World.create(seed, false);
  const journal = await world.open({ durability: 'relaxed' });
  let sequence = 0;
  const append = () =>
    journal.appendRows(toObjects(world.nextAppend({ count: 4 })), { source: { id: 'feed', sequence: sequence++ } });
  const scene = async (before?: Content) => {
    await world.quiet();
    return { world: world.afterKill(), before, after: await contentOf(world, world.disk, JOURNAL) };
  };
  for (let round = 0; round < 2; round++) await append().then(() => journal.checkpoint());
  for (const name of ['mail', 'gone']) await journal.commitCursor(name, 6);
  await append();
  const first = await scene();

  await backUp(world, world.disk.attach());
  await journal.checkpoint();
  await journal.truncate(4);
  await journal.compact();
  await append();
  await journal.commitCursor('mail', 16);
  await journal.deleteCursor('gone');
  // The writer dies in an import, after the manifest's rename and before its sync.
  let renames = 0;
  await journal.checkpoint();
  world.disk.onStep = ({ kind, path }) => {
    if (kind === 'rename' && path.endsWith('MANIFEST')) renames++;
    if (kind === 'syncDirectory' && path === JOURNAL && renames > 0) world.disk.kill();
    return undefined;
  };
  await assert.rejects(journal.import(toTable(world.nextAppend({ count: 4 }))));
  return [first, await scene(first.after)];
}

/** The backup is the old one or the new one, or there is visibly none. It never has rows that the journal lacks. */
async function checkUsable({ world, before, after }: Scene, disk: SimulatedDisk): Promise<void> {
  const found = await contentOf(world, disk, BACKUP).catch((error) => {
    assert.ok(!before && hasCode(error, 'CORRUPT'), error);
  });
  if (!found) return;
  if (!before && found.rows.endOffset === 0) {
    const isUnused = (path: string) => !/\.(arrow|cursor|wal)$|MANIFEST/.test(path) || !path.startsWith(BACKUP);
    return assert.ok(disk.paths().every(isUnused), 'An unfinished backup opens as an empty journal.');
  }
  assert.deepEqual((await verifyJournalIn(world.environment(disk.clone()), BACKUP)).problems, []);
  if (found.rows.endOffset === before?.rows.endOffset) return assert.deepEqual(found, before);
  assert.deepEqual(found.rows, after.rows);
  assert.deepEqual((await contentOf(world, disk, JOURNAL)).rows, after.rows);
  if (!before) assert.deepEqual(found.cursors, after.cursors);
}

/** Backs up, and checks that a power cut then leaves the journal and the backup equal. */
async function checkFinishes({ world }: Scene, disk: SimulatedDisk): Promise<void> {
  await backUp(world, disk);
  disk.onStep = undefined;
  const cut = disk.powerCut(0);
  assert.deepEqual(await contentOf(world, cut, BACKUP), await contentOf(world, cut, JOURNAL));
}

/** Like `checkFinishes`, and cuts the power at each step that changes the disk. Returns the disks that crashes leave. */
async function checkCuts(scene: Scene, disk: SimulatedDisk) {
  const cuts = new Map<string, SimulatedDisk>();
  const kills: { step: Step; disk: SimulatedDisk }[] = [];
  disk.onStep = (step) => {
    if (!CHANGES.includes(step.kind)) return undefined;
    for (const cut of [disk.powerCut(), disk.powerCut(0.5)]) cuts.set(cut.fingerprint, cut);
    kills.push({ step, disk: disk.clone() });
    return undefined;
  };
  await checkFinishes(scene, disk);
  for (const cut of cuts.values()) await checkUsable(scene, cut);
  return { cuts: [...cuts.values()], kills };
}

async function crashEverywhere(seed: number, skipsSync?: SkipsSync): Promise<void> {
  for (const scene of await scenes(seed)) {
    const { cuts, kills } = await checkCuts(scene, Object.assign(scene.world.disk.clone(), { skipsSync }));
    let last: Step | undefined;
    for (const { step, disk } of kills) {
      await checkUsable(scene, disk);
      // The next backup then finds a manifest that a power cut can still take back.
      const isInCommit = last?.path === `${BACKUP}/MANIFEST` && scene.before;
      await (isInCommit ? checkCuts(scene, disk) : checkFinishes(scene, disk));
      last = step;
    }
    for (const cut of cuts) await checkFinishes(scene, cut);
  }
}

test.each([0, 1])('a kill or a power cut at any step leaves a usable backup (seed %i)', (seed) =>
  crashEverywhere(seed),
);

test.each(['EIO', 'ENOSPC', 'short', 'abort'] as const)('%s at any step leaves a usable backup', async (fault) => {
  for (const scene of await scenes(1)) {
    const outcomes = new Set<string>();
    for (let at = 0, isReached = true; isReached; at++) {
      const disk = scene.world.disk.clone();
      const stop = new AbortController();
      let hasLostWrites = false;
      disk.onStep = ({ index, kind, path }) => {
        if (index !== at) return undefined;
        hasLostWrites = fault.startsWith('E') && kind === 'sync' && path.startsWith(JOURNAL);
        return fault === 'abort' ? void stop.abort() : fault;
      };
      const outcome = await backUp(scene.world, disk, stop.signal).then(
        () => 'done',
        (error) => error.code,
      );
      outcomes.add(outcome);
      isReached = disk.steps > at;
      disk.onStep = undefined;
      // After a failed sync of the journal's log, only its next writer can make those entries durable.
      if (hasLostWrites) await checkUsable(scene, disk);
      else if (outcome === 'done')
        assert.deepEqual(await contentOf(scene.world, disk.powerCut(0), BACKUP), scene.after);
      else await checkUsable(scene, disk).then(() => checkFinishes(scene, disk));
    }
    const code = { EIO: 'IO_FAILED', ENOSPC: 'DISK_FULL', short: 'done', abort: 'ABORTED' }[fault];
    expect(outcomes).toEqual(new Set([code, 'done']));
  }
});

test('each sync that a backup makes by itself is needed', async () => {
  const siteOf = (request: Parameters<SkipsSync>[0]) => identifySync(request).split(', at ')[1]!;
  const sites = new Set<string>();
  for (const { world } of await scenes(0)) {
    world.disk.skipsSync = (request) => !sites.add(siteOf(request));
    await backUp(world, world.disk);
  }
  const own = [...sites].filter((site) => /^(backup|snapshot|mirror-cursors|recover)\.ts/.test(site));
  expect(own).toHaveLength(6);
  for (const site of own) {
    const withoutIt = async () => {
      for (let seed = 0; seed < 10; seed++) await crashEverywhere(seed, (request) => siteOf(request) === site);
    };
    await expect(withoutIt(), site).rejects.toThrow();
  }
});
