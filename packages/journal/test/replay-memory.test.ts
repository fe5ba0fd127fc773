import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { tableFromArrays } from 'apache-arrow';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openJournal, openJournalIn } from '../src/handle/journal.ts';
import { nodeEnvironment } from '../src/io/environment.ts';

const MIB = 2 ** 20;
const MAX_BUFFERED_BYTES = 8 * MIB;
const ROWS_PER_APPEND = 2 ** 14;
const ROWS = (10 * MAX_BUFFERED_BYTES) / 8;
/** Beside its buffer a journal holds one run that it reads back, half as large, and a few windows on the log. */
const BOUND_BYTES = MAX_BUFFERED_BYTES * 1.5 + 20 * MIB;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** Buffers are freed beside the main thread, and the second collection waits for that. */
function liveBytes(): number {
  collectGarbage();
  collectGarbage();
  return process.memoryUsage().arrayBuffers;
}

let directory: string;

beforeAll(async () => {
  directory = await mkdtemp(join(tmpdir(), 'replay-'));
  const never = { bytes: 2 ** 30, intervalMs: 2 ** 30 };
  const journal = await openJournal(directory, { durability: 'relaxed', maxBufferedBytes: 2 ** 30, checkpoint: never });
  const value = new Float64Array(ROWS_PER_APPEND);
  for (let offset = 0; offset < ROWS; offset += ROWS_PER_APPEND)
    await journal.append(tableFromArrays({ value: value.fill(offset) }));
  expect(journal.stats().walBytes).toBeGreaterThan(10 * MAX_BUFFERED_BYTES);
  await journal.close();
});

afterAll(() => rm(directory, { recursive: true }));

// The writer comes last, since it turns the log into checkpoints.
test.each([true, false])('a log ten times the buffer is replayed within bounds, with readOnly %s', async (readOnly) => {
  const baseline = liveBytes();
  const samples = [];
  let opened = 0;
  const open = (path, mode) => {
    if (path.endsWith('.wal') && ++opened % 12 === 0) samples.push(liveBytes() - baseline);
    return nodeEnvironment.fs.open(path, mode);
  };
  const fs = Object.create(nodeEnvironment.fs, { open: { value: open } });
  const journal = await openJournalIn({ ...nodeEnvironment, fs }, directory, {
    readOnly,
    maxBufferedBytes: MAX_BUFFERED_BYTES,
  });
  samples.push(liveBytes() - baseline);
  expect(journal.stats().bufferedBytes).toBeLessThanOrEqual(MAX_BUFFERED_BYTES);
  let offset = 0;
  for await (const batch of journal.read()) {
    const values = batch.getChild('value')!.toArray();
    for (const row of [0, values.length - 1])
      expect(values[row]).toBe(offset + row - ((offset + row) % ROWS_PER_APPEND));
    offset += batch.numRows;
  }
  await journal.close();
  expect(offset).toBe(ROWS);
  expect(samples.length).toBeGreaterThan(3);
  expect(Math.max(...samples)).toBeLessThan(BOUND_BYTES);
});
