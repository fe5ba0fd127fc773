import { expect, test } from 'vitest';
import { toSettings } from '../src/base/options.ts';
import { Directory } from '../src/io/directory.ts';
import { lockDirectory } from '../src/io/lock.ts';
import { recover } from '../src/write/recover.ts';
import { PLAIN_APPEND, WritePath } from '../src/write/write-path.ts';
import { JOURNAL, World } from './simulation/world.ts';
import { expectRefusal } from './support/workbench.ts';

async function openWritePath() {
  const world = World.create(1, false);
  await world.disk.makeDirectory(JOURNAL);
  const directory = await lockDirectory(new Directory(JOURNAL, world.environment()));
  const settings = toSettings({});
  const recovered = await recover(directory, settings);
  const writePath = await WritePath.open(directory, { settings, state: recovered.state }, recovered, () => {});
  return { world, writePath, append: (id) => writePath.append('rows', [{ id }], PLAIN_APPEND) };
}

test.each([
  [
    'B',
    'the end of the state moves during a write',
    ({ world, writePath, append }) => {
      world.disk.onStep = () => void writePath.state.active.endOffset++;
      return append(1);
    },
  ],
  [
    'D',
    'a memtable is dropped before its checkpoint',
    async ({ writePath }) => {
      writePath.freeze();
      writePath.dropCheckpointed(writePath.state.pending[0]);
    },
  ],
  ['E', 'an import is applied while appends go on', async ({ writePath }) => writePath.applyManifest()],
])('invariant %s fails the handle if %s', async (invariant, _, misuse) => {
  const opened = await openWritePath();
  const { world, writePath, append } = opened;
  await append(0);
  const broken = new RegExp(`invariant ${invariant} .* is broken`);
  await expectRefusal(misuse(opened), 'IO_FAILED', broken);
  const { steps } = world.disk;
  await expectRefusal(append(2), 'IO_FAILED', broken);
  await expectRefusal(writePath.confirm(), 'IO_FAILED', broken);
  expect(world.disk.steps).toBe(steps);
});
