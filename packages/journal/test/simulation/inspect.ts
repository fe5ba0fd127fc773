import assert from 'node:assert/strict';
import { hasCode } from '@arrow-journal/ipc';
import type { Random } from '../../../ipc/test/support/random.ts';
import { flushArchive } from '../../src/handle/journal.ts';
import { verifyJournalIn } from '../../src/repair/verify.ts';
import { restoreIn } from '../../src/tools/restore.ts';
import { SimulatedDisk } from './disk.ts';
import { readIds, toObjects } from './rows.ts';
import { JOURNAL, type World } from './world.ts';

/** A reader may come before any writer has recovered, and what it shows must outlast a power cut. */
async function readFirst(world: World): Promise<void> {
  const follower = await world.open({ readOnly: true }).catch((error) => {
    if (!hasCode(error, 'NOT_FOUND') || world.model.acknowledged > 0) throw error;
  });
  if (!follower) return;
  await world.checkRead(follower, () => !world.model.hasFailedSync);
  await follower.close();
  assert.deepEqual((await verifyJournalIn(world.environment(), JOURNAL)).problems, []);
}

/** The archive must hold a whole earlier state of the journal at every moment. */
async function checkRestore(world: World): Promise<void> {
  const { store, model } = world;
  if (!store?.manifest) return assert.equal(model.archivedRows, 0);
  const disk = new SimulatedDisk();
  const { startOffset, endOffset } = await restoreIn(world.environment(disk), store.archive(), JOURNAL);
  assert.ok(endOffset >= model.archivedRows, `The archive ends at ${endOffset}, not at ${model.archivedRows}.`);
  const restored = await world.open({ readOnly: true }, disk);
  const ids = await readIds(restored.read());
  model.match(startOffset, ids);
  model.show(startOffset, ids);
  await restored.close();
}

/**
 * Checks what a crash left: the journal opens by itself and holds what the model allows, and both that and an append
 * after it outlast the next power cut.
 */
export async function inspect(crashed: World, random: Random, hasPageCache: boolean): Promise<void> {
  let world = crashed;
  if (random.chance(hasPageCache ? 0.2 : 0.05)) {
    await readFirst(world);
    world = world.afterPowerCut();
  }
  if (world.store && random.chance(0.1)) await checkRestore(world);
  const journal = await world.open();
  await world.checkRecovery(journal);
  const appends = random.chance(0.4);
  if (appends) {
    const append = world.nextAppend();
    world.model.appends.push(append);
    world.model.acknowledge(append, (await journal.appendRows(toObjects(append))).offset);
    world.model.promiseDurable(world.model.acknowledged);
  }
  if (world.store && random.chance(0.05)) await flushArchive(journal);
  const next = world.afterPowerCut();
  world.disk.kill();
  if (!appends && !hasPageCache) return;
  const reopened = await next.open({ archive: next.store?.archive(0, () => 'refused') });
  await next.checkRecovery(reopened);
  next.disk.kill();
}
