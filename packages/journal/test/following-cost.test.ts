import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { nodeEnvironment, verifyJournalIn } from '../src/index.ts';
import { DIRECTORY, rig } from './simulation/rig.ts';
import { columnOf, counting, diskBytes, expectRefusal, range, workbench } from './support/workbench.ts';

const SEGMENT_BYTES = 2 ** 20;

/** A writer that has come to reuse full-sized segments, and has nothing left to checkpoint. */
async function withReusedSegments(options = {}) {
  const bench = workbench({ sizes: { segmentBytes: SEGMENT_BYTES }, isClockStill: true, ...options });
  const writer = await bench.open();
  for (const at of range(0, 100)) {
    await writer.append(counting(0, 10_000));
    if (at % 20 === 19) await writer.checkpoint();
  }
  return { ...bench, writer };
}

test('opening and catching up read about what is new', async () => {
  const { open, spy, writer } = await withReusedSegments();
  for (let at = 0; at < 15; at++) {
    await writer.append(counting(0, 10_000)).then(() => writer.checkpoint());
    await writer.compact();
    const { readBytes } = spy;
    const reader = await open({ readOnly: true });
    const { offset } = await writer.append(counting(7, 8));
    expect(await columnOf(reader.read({ from: offset }))).toEqual([7]);
    expect(spy.readBytes - readBytes).toBeLessThan(SEGMENT_BYTES / 8);
    await reader.close();
  }
});

test("subscribing from 'end' reads the headers of what is new, and no whole segment", async () => {
  let blockingBytes = 0;
  const readBlocking = (path, range) => {
    const bytes = nodeEnvironment.fs.readBlocking(path, range);
    blockingBytes += bytes.length;
    return bytes;
  };
  const { open, writer } = await withReusedSegments({ fs: { ...nodeEnvironment.fs, readBlocking } });
  const reader = await open({ readOnly: true });
  await writer.append(counting(0, 500_000));
  for (const _ of range(0, 50)) await writer.append(counting(0, 1));
  const subscription = reader.subscribe({ from: 'end' });
  expect(blockingBytes).toBeLessThan(SEGMENT_BYTES / 8);
  const { offset } = await writer.append(counting(7, 8));
  expect((await subscription.next()).value.offset).toBe(offset);
  await subscription.return();
});

test('an oversized segment is not kept for reuse', async () => {
  const { directory, open } = workbench({ sizes: { segmentBytes: 2 ** 16 } });
  const writer = await open();
  for (const _ of range(0, 4)) await writer.append(counting(0, 100_000)).then(() => writer.checkpoint());
  await writer.append(counting(0, 1)).then(() => writer.checkpoint());
  expect(diskBytes(join(directory, 'wal'))).toBeLessThan(2 ** 18);
});

test('an end mark that a disk brought back is still found out by verify and by a writer', async () => {
  const { disk, clock, open } = rig();
  const path = `${DIRECTORY}/wal/0000000001.wal`;
  const writer = await open();
  await writer.append(counting(0, 1));
  const before = Buffer.from(disk.getBytes(path));
  const markAt = before.indexOf('AJEN');
  for (const _ of range(0, 2)) await writer.append(counting(0, 1));
  const fs = disk.kill();
  const bytes = fs.getBytes(path);
  bytes.set(before.subarray(markAt, markAt + 16), markAt);
  fs.setBytes(path, bytes);
  expect((await verifyJournalIn({ ...nodeEnvironment, fs, clock }, DIRECTORY)).ok).toBe(false);
  await expectRefusal(open({}, fs), 'CORRUPT');
});

describe('a waiting subscriber', () => {
  test('is woken by the watch alone, for appends and for imports', async () => {
    const { open } = workbench({ isClockStill: true });
    const writer = await open();
    const subscription = (await open({ readOnly: true })).subscribe();
    for (const [at, add] of (['append', 'import', 'append'] as const).entries()) {
      const next = subscription.next();
      await writer[add](counting(0, 1));
      expect((await next).value.offset).toBe(at);
    }
    await subscription.return();
  });

  async function waiting(watch) {
    const rigged = rig();
    const writer = await rigged.open();
    const fs = Object.assign(rigged.disk.attach(), { watch });
    const subscription = (await rigged.open({ readOnly: true }, fs)).subscribe();
    const delays = [];
    const deliver = async () => {
      const next = subscription.next().then(() => rigged.clock.now());
      await rigged.pass(5000, 100);
      const appendedAt = rigged.clock.now();
      await writer.append(counting(0, 1));
      await rigged.pass(2100, 100);
      delays.push((await next) - appendedAt);
    };
    return { ...rigged, fs, subscription, deliver, delays };
  }

  test('rarely touches the disk while it is watched', async () => {
    const { fs, pass, subscription } = await waiting(() => () => {});
    void subscription.next();
    await pass(1000);
    const { steps } = fs;
    await pass(10_000, 100);
    expect(fs.steps - steps).toBeLessThan(60);
    await subscription.return();
  });

  test.each([
    ['cannot be watched', () => undefined, 100],
    ['is watched without any report', () => () => {}, 2000],
  ])('polls if the journal %s', async (_, watch, firstDelay) => {
    const { subscription, deliver, delays } = await waiting(watch);
    await deliver().then(deliver);
    expect([delays[0] <= firstDelay, delays[1] <= 100]).toEqual([true, true]);
    await subscription.return();
  });
});
