import assert from 'node:assert/strict';
import { hasCode } from '@arrow-journal/ipc';
import { flushArchive } from '../../src/handle/journal.ts';
import { repairJournalIn } from '../../src/repair/repair.ts';
import { verifyJournalIn } from '../../src/repair/verify.ts';
import { restoreIn } from '../../src/tools/restore.ts';
import { SimulatedDisk, type SkipsSync } from './disk.ts';
import { readIds, toObjects } from './rows.ts';
import { JOURNAL, World } from './world.ts';

/** A closed journal with two checkpoints, two appends in its log and a cursor. */
async function filled(seed: number, hasArchive: boolean, skipsSync?: SkipsSync): Promise<World> {
  const world = World.create(seed, hasArchive);
  const journal = await world.open();
  for (let round = 0; round < 4; round++) {
    await journal.appendRows(toObjects(world.nextAppend({ count: 12 })));
    if (round < 2) await (hasArchive ? flushArchive(journal) : journal.checkpoint());
  }
  await journal.commitCursor('mail', 3);
  await journal.close();
  world.disk.skipsSync = skipsSync;
  return world;
}

async function idsOn(world: World, disk: SimulatedDisk): Promise<number[]> {
  const journal = await world.open({}, disk);
  return readIds(journal.read()).finally(() => disk.kill());
}

/** Runs a procedure, and returns what a power cut would leave at each step that changes the disk, and after the last. */
async function cutsDuring(disk: SimulatedDisk, procedure: () => Promise<unknown>) {
  const during: SimulatedDisk[] = [];
  disk.onStep = ({ kind }) => {
    if (['write', 'sync', 'syncDirectory', 'rename', 'remove'].includes(kind)) during.push(disk.powerCut());
    return undefined;
  };
  await procedure();
  disk.onStep = undefined;
  return { during, after: [0, 0.5].map((probability) => disk.powerCut(probability)) };
}

function damageFirst(disk: SimulatedDisk, folder: string): Buffer {
  const [path] = disk.paths(`${JOURNAL}/${folder}`);
  const bytes = Buffer.from(disk.getBytes(path!));
  bytes[bytes.length >> 2]! ^= 0xff;
  disk.setBytes(path!, bytes);
  return bytes;
}

/** A repair that is cut short loses no damaged file and no report, and the next one ends with the same rows. */
export async function cutRepair(seed: number, skipsSync?: SkipsSync): Promise<number> {
  const world = await filled(seed, false, skipsSync);
  const damaged = ['checkpoints', 'cursors'].map((folder) => damageFirst(world.disk, folder));
  const repair = (disk: SimulatedDisk) => repairJournalIn(world.environment(disk), JOURNAL);
  const { during, after } = await cutsDuring(world.disk, () => repair(world.disk));
  const expected = await idsOn(world, world.disk);
  assert.ok(expected.length >= 36, 'The repair lost rows that were intact.');
  for (const disk of [...after, ...during.toReversed()]) {
    const files = disk.paths().map((path) => Buffer.from(disk.getBytes(path)));
    for (const bytes of damaged)
      assert.ok(
        files.some((file) => file.equals(bytes)),
        'A damaged file is gone.',
      );
    const { problems } = await verifyJournalIn(world.environment(disk), JOURNAL);
    if (after.includes(disk)) assert.deepEqual(problems, []);
    if (problems.length === 0) JSON.parse(Buffer.from(disk.getBytes(`${JOURNAL}/damaged/1/report.json`)).toString());
    else await repair(disk);
    assert.deepEqual(await idsOn(world, disk), expected);
  }
  return during.length + after.length;
}

/** A restore that is cut short either is complete or can be made again. */
export async function cutRestore(seed: number, skipsSync?: SkipsSync): Promise<number> {
  const world = await filled(seed, true);
  const expected = (await idsOn(world.afterKill(), world.disk.clone())).slice(0, 24);
  const target = Object.assign(new SimulatedDisk(seed), { skipsSync });
  const restore = (disk: SimulatedDisk) => restoreIn(world.environment(disk), world.store!.archive(), JOURNAL);
  const { during, after } = await cutsDuring(target, () => restore(target));
  for (const disk of during) await restore(disk).catch((error) => assert.ok(hasCode(error, 'CONFLICT'), error));
  for (const disk of [...after, ...during]) assert.deepEqual(await idsOn(world.afterKill(), disk), expected);
  return during.length + after.length;
}
