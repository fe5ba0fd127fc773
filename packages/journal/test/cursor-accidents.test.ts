import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { nodeEnvironment, repairJournalIn } from '../src/index.ts';
import { DIRECTORY, rig } from './simulation/rig.ts';
import { counting, expectRefusal } from './support/workbench.ts';

const SEGMENT = `${DIRECTORY}/wal/0000000001.wal`;

test('a cursor past the end of a cut log is CORRUPT before any offset is reused, and repair skips those offsets', async () => {
  const { disk, clock, open } = rig();
  const journal = await open();
  await journal.append(counting(0, 5));
  const shorter = disk.getBytes(SEGMENT);
  await journal.append(counting(5, 9));
  await journal.commitCursor('mail', 9);
  const fs = disk.kill();
  fs.setBytes(SEGMENT, shorter);

  await expectRefusal(open({}, fs), 'CORRUPT', /ends before the cursor "mail".*from 5 up to 9/);
  expect(fs.getBytes(SEGMENT)).toEqual(shorter);
  const reader = await open({ readOnly: true }, fs);
  await expectRefusal(reader.subscribe({ cursor: 'mail' }).next(), 'CORRUPT', /cursor "mail"/);

  const report = await repairJournalIn({ ...nodeEnvironment, fs, clock }, DIRECTORY);
  expect(report.lostRanges).toEqual([{ from: 5, to: 9 }]);
  const repaired = await open({}, fs);
  await repaired.append(counting(20, 22));
  const subscription = repaired.subscribe({ cursor: 'mail' });
  expect([...(await subscription.next()).value.batch.getChild('n')]).toEqual([20, 21]);
  await subscription.return();
});

test('the temporary files of cursors are removed on opening, and while the writer runs', async () => {
  const { disk, open, pass } = rig();
  const leave = () => disk.setBytes(`${DIRECTORY}/cursors/${randomUUID()}.journal-tmp`, new Uint8Array(3));
  await (await open()).close();
  leave();
  await open();
  expect(disk.paths(`${DIRECTORY}/cursors`)).toEqual([]);
  leave();
  await pass(11 * 60_000, 60_000);
  expect(disk.paths(`${DIRECTORY}/cursors`)).toEqual([]);
});

test('a commit whose temporary file a new writer removes still succeeds', async () => {
  const { disk, open } = rig();
  await (await open()).close();
  const consumer = disk.attach();
  const reader = await open({ readOnly: true }, consumer);
  let opening;
  const openOnce = () => {
    opening ??= open();
    return opening;
  };
  consumer.pause = ({ kind }) => (kind === 'rename' ? openOnce() : undefined);
  await reader.commitCursor('mail', 0);
  expect((await opening).cursors()).toEqual([{ name: 'mail', offset: 0, lag: 0 }]);
});

test('a cursor that the writer may not read does not keep it from opening', async () => {
  const { disk, open } = rig();
  const journal = await open();
  await journal.append(counting(0, 5)).then(() => journal.commitCursor('mail', 5));
  const fs = disk.kill();
  const read = fs.readBlocking.bind(fs);
  fs.readBlocking = (path, range) => {
    if (path.endsWith('.cursor')) throw Object.assign(new Error('permission denied'), { code: 'EACCES' });
    return read(path, range);
  };
  expect(await (await open({}, fs)).append(counting(5, 6))).toMatchObject({ offset: 5 });
});
