import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays, tableFromJSON, tableToIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import {
  columnOf,
  counting,
  eventually,
  expectRefusal,
  latch,
  objectsOf,
  range,
  workbench,
} from './support/workbench.ts';

/** Gives `before`, waits for the latch, then gives `after`. */
function paused(before, after = []) {
  const [reached, release] = [latch(), latch()];
  async function* batches() {
    yield* before;
    reached.open();
    await release.opened;
    yield* after;
  }
  return { batches: batches(), reached: reached.opened, release: release.open };
}

test('it bypasses the WAL, writes files as it goes, and lets the producer reuse its buffers', async () => {
  const { open, reopen, directory } = workbench();
  const journal = await open({ checkpoint: { bytes: 40_000 } });
  const values = new Float64Array(1000);
  let mostDrafts = 0;
  function* batches() {
    for (let start = 0; start < 50_000; start += 1000) {
      values.set(range(start, start + 1000));
      yield tableFromArrays({ n: values });
      mostDrafts = readdirSync(join(directory, 'checkpoints')).length;
    }
  }
  const progress = [];
  expect(await journal.import(batches(), { onProgress: ({ rows }) => progress.push(rows) })).toEqual({
    offset: 0,
    rows: 50_000,
    duplicate: false,
  });
  expect([mostDrafts >= 8, progress.at(-1), journal.stats().appendedBytes]).toEqual([true, 50_000, 0]);
  expect(await columnOf((await reopen(journal)).read())).toEqual(range(0, 50_000));
});

test('it takes its offsets when it commits, and appends go on meanwhile', async () => {
  const { open, reopen } = workbench();
  const journal = await open();
  const input = paused([counting(3, 5)], [tableToIPC(counting(5, 7))]);
  const importing = journal.import(input.batches);
  await input.reached;
  await journal.append(counting(0, 3));
  expect(await columnOf(journal.read())).toEqual([0, 1, 2]);
  input.release();
  expect(await importing).toEqual({ offset: 3, rows: 4, duplicate: false });
  await journal.append(counting(7, 8));
  expect(await columnOf((await reopen(journal)).read())).toEqual(range(0, 8));
});

test('it leaves nothing when its input fails or is refused, or it is aborted or closed', async () => {
  const { open, directory } = workbench();
  const journal = await open({ checkpoint: { bytes: 1000 } });
  const source = { id: 'bulk', sequence: 0 };
  const broken = new Error('the producer broke');
  async function* failing() {
    yield counting(0, 500);
    throw broken;
  }
  await expect(journal.import(failing(), { source })).rejects.toBe(broken);
  await expectRefusal(journal.import([counting(0, 500), tableFromJSON([{ n: 'x' }])], { source }), 'SCHEMA_MISMATCH');
  await expectRefusal(journal.import('rows'), 'INVALID_INPUT', /iterable/);
  const controller = new AbortController();
  for (const [stop, code, signal] of [
    [() => controller.abort(), 'ABORTED', controller.signal],
    [() => journal.close(), 'CLOSED'],
  ]) {
    const input = paused([counting(0, 500)]);
    const refusal = expectRefusal(journal.import(input.batches, { source, signal }), code);
    await input.reached;
    await Promise.all([stop(), refusal]);
  }
  const reopened = await open();
  expect([reopened.stats().endOffset, reopened.schema, reopened.source('bulk')]).toEqual([0, undefined, undefined]);
  expect(readdirSync(join(directory, 'checkpoints'))).toEqual([]);
});

test('its source and watermark commit with it, and a repeat does not read its input', async () => {
  const { open, reopen } = workbench();
  let journal = await open({ timeColumn: 'n' });
  const options = { source: { id: 'bulk', sequence: 0, done: true }, watermark: 4 };
  const results = await Promise.all([journal.import(counting(0, 5), options), journal.import(counting(0, 5), options)]);
  expect(results.map(({ rows }) => rows).sort()).toEqual([0, 5]);
  journal = await reopen(journal);
  expect(await journal.import(paused([]).batches, options)).toEqual({ offset: 5, rows: 0, duplicate: true });
  expect([journal.stats().watermark, journal.source('bulk').done]).toEqual([4, true]);
});

test.each(['none', 'zstd'])('rows that a watermark passed during an import (%s) are late', async (compression) => {
  const journal = await workbench().open({ timeColumn: 'n', compression });
  await journal.append(counting(0, 1));
  const input = paused([counting(1, 10)]);
  const importing = journal.import(input.batches);
  await input.reached;
  await journal.append(null, { watermark: 3 });
  input.release();
  await importing;
  expect(journal.stats().lateRows).toBe(3);
});

test('it evolves the schema, unless an append evolved it another way meanwhile', async () => {
  const journal = await workbench().open({ evolveSchema: true });
  await journal.import([counting(0, 1), tableFromJSON([{ n: 1, a: 2 }])]);
  expect(await objectsOf(journal.read())).toEqual([
    { n: 0, a: null },
    { n: 1, a: 2 },
  ]);
  const input = paused([tableFromJSON([{ n: 2, b: 1 }])]);
  const refusal = expectRefusal(journal.import(input.batches), 'CONFLICT');
  await input.reached;
  await journal.appendRows([{ n: 3, b: 'text' }]);
  input.release();
  await refusal;
  await eventually(() => expect(journal.stats().endOffset).toBe(3));
});

test('it takes an ArrayBuffer, and a repeat counts as a duplicate', async () => {
  const journal = await workbench().open();
  const { buffer } = tableToIPC(counting(0, 3)).slice();
  const source = { id: 'file', sequence: 0 };
  for (const duplicate of [false, true]) expect(await journal.import(buffer, { source })).toMatchObject({ duplicate });
  expect([await columnOf(journal.read()), journal.stats().duplicates]).toEqual([[0, 1, 2], 1]);
});
