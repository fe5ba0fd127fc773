import { createRequire } from 'node:module';
import {
  Dictionary,
  Field,
  FixedSizeBinary,
  Float64,
  Int32,
  Int64,
  RecordBatch,
  Schema,
  Table,
  tableFromArrays,
  tableFromJSON,
  tableToIPC,
  Utf8,
  Utf8View,
  vectorFromArray,
} from 'apache-arrow';
import * as arrow18 from 'apache-arrow-18';
import { describe, expect, test } from 'vitest';
import {
  columnOf,
  counting,
  diskBytes,
  eventually,
  expectRefusal,
  latch,
  objectsOf,
  range,
  workbench,
} from './support/workbench.ts';

describe.each(['sync', 'blocking', 'relaxed'])('with %s durability', (durability) => {
  test('offsets follow the order of the calls, awaited or not', async () => {
    const { open, reopen } = workbench();
    const journal = await open({ durability });
    const results = await Promise.all(range(0, 50).map((at) => journal.append(counting(at * 3, at * 3 + 3))));
    expect(results).toEqual(range(0, 50).map((at) => ({ offset: at * 3, rows: 3, duplicate: false })));
    expect(await columnOf((await reopen(journal)).read())).toEqual(range(0, 150));
  });
});

test.each(['sync', 'blocking'])('64 %s appenders share their syncs', async (durability) => {
  const { open, spy } = workbench();
  const journal = await open({ durability });
  const before = spy.syncs;
  let next = 0;
  const appender = async () => {
    for (let round = 0; round < 20; round++) await journal.append(counting(next, ++next));
  };
  await Promise.all(range(0, 64).map(appender));
  expect(spy.syncs - before).toBeGreaterThanOrEqual(20);
  expect(spy.syncs - before).toBeLessThan(1280 / 20);
  expect(await columnOf(journal.read())).toEqual(range(0, 1280));
});

test('an append is neither acknowledged nor readable before its write returns', async () => {
  const { open, spy } = workbench();
  const journal = await open();
  await journal.append(counting(0, 1));
  const [reached, release] = [latch(), latch()];
  spy.before = (operation) => {
    if (operation !== 'write') return;
    reached.open();
    return release.opened;
  };
  let isAcknowledged = false;
  const appending = journal.append(counting(1, 2)).then(() => {
    isAcknowledged = true;
  });
  await reached.opened;
  expect([isAcknowledged, await columnOf(journal.read())]).toEqual([false, [0]]);
  release.open();
  await appending;
  expect(await columnOf(journal.read())).toEqual([0, 1]);
});

test('it takes batches, tables, IPC streams and files, from any copy of apache-arrow', async () => {
  const journal = await workbench().open();
  const commonJs = createRequire(import.meta.url)('apache-arrow');
  const row = (n) => [{ n, text: `row ${n}` }];
  await journal.append(tableFromJSON(row(0)));
  await journal.append(tableFromJSON(row(1)).batches[0]);
  await journal.append(tableToIPC(tableFromJSON(row(2)), 'stream'));
  await journal.append(tableToIPC(tableFromJSON(row(3)), 'file').slice().buffer);
  await journal.append(commonJs.tableFromJSON(row(4)));
  await journal.append(arrow18.tableFromJSON(row(5)));
  await journal.append(Buffer.concat([6, 7].map((n) => tableToIPC(tableFromJSON(row(n))))));
  expect(await objectsOf(journal.read())).toEqual(range(0, 8).flatMap(row));
});

test('columns match by name, convert without loss, and are null where missing', async () => {
  const schema = new Schema([new Field('id', new Int64()), new Field('text', new Utf8(), true)]);
  const journal = await workbench().open({ schema });
  const id = (value) => vectorFromArray([value], new Int32());
  await journal.append(new Table({ text: vectorFromArray(['a'], new Utf8View()), id: id(-1) }));
  await journal.append(new Table({ id: id(2), text: vectorFromArray(['b'], new Dictionary(new Utf8(), new Int32())) }));
  await journal.append(new Table({ id: id(3) }));
  await journal.append(new Table({ id: id(4), text: vectorFromArray([null], new Float64()) }));
  expect(await objectsOf(journal.read())).toEqual([
    { id: -1n, text: 'a' },
    { id: 2n, text: 'b' },
    { id: 3n, text: null },
    { id: 4n, text: null },
  ]);
});

test('a refused append names its cause, leaves no trace, and does not disturb its neighbours', async () => {
  const { open, reopen } = workbench();
  const journal = await open();
  const bytes = tableToIPC(counting(0, 100));
  const first = journal.append(counting(0, 1));
  const refusals = [
    expectRefusal(
      journal.append(tableFromArrays({ n: Int32Array.of(1), extra: Int32Array.of(1) })),
      'SCHEMA_MISMATCH',
      /"extra"/,
    ),
    expectRefusal(journal.append(tableFromJSON([{ n: 'text' }])), 'SCHEMA_MISMATCH', /"n" is Utf8.*Float64/),
    expectRefusal(journal.append(new Table({ n: vectorFromArray([1, null]) })), 'SCHEMA_MISMATCH', /"n" holds a null/),
    expectRefusal(journal.append(bytes.subarray(0, bytes.length - 100)), 'INVALID_INPUT', /truncated/),
    expectRefusal(journal.append(Buffer.from('not arrow at all')), 'INVALID_INPUT', /neither/),
    expectRefusal(journal.append([{ n: 1 }]), 'INVALID_INPUT', /appendRows/),
    expectRefusal(journal.append(undefined), 'INVALID_INPUT'),
    expectRefusal(journal.append(Buffer.concat([bytes, tableToIPC(tableFromJSON([{ other: 1 }]))])), 'SCHEMA_MISMATCH'),
    expectRefusal(journal.appendRows([{ n: 1 }, { n: 'x' }]), 'SCHEMA_MISMATCH', /1.*"n"|"n".*1/),
    expectRefusal(journal.append(counting(0, 1), { sauce: {} }), 'INVALID_OPTION', /Did you mean "source"/),
  ];
  await Promise.all(refusals);
  expect(await Promise.all([first, journal.append(counting(1, 2))])).toMatchObject([{ offset: 0 }, { offset: 1 }]);
  expect(await columnOf((await reopen(journal)).read())).toEqual([0, 1]);
});

test('a refused first append does not give the journal its schema', async () => {
  const journal = await workbench().open({ timeColumn: 'time' });
  await expectRefusal(journal.append(tableFromJSON([{ tiem: 1 }])), 'SCHEMA_MISMATCH', /Did you mean "tiem"/);
  await journal.append(new Table());
  await journal.appendRows([]);
  expect(journal.schema).toBeUndefined();
  await journal.appendRows([{ time: 1 }]);
  expect(journal.schema.names).toEqual(['time']);
});

test('a table with no rows gives the schema, with its metadata', async () => {
  const { open, reopen } = workbench();
  const journal = await open();
  const schema = new Schema(
    [new Field('n', new Float64(), false, new Map([['unit', 'm']]))],
    new Map([['by', 'test']]),
  );
  expect(await journal.append(new Table(schema))).toEqual({ offset: 0, rows: 0, duplicate: false });
  const table = await (await reopen(journal)).read().toTable();
  expect([table.numRows, table.schema.metadata.get('by'), table.schema.fields[0].metadata.get('unit')]).toEqual([
    0,
    'test',
    'm',
  ]);
});

test('a table made from empty columns is an append of no rows', async () => {
  const journal = await workbench().open();
  expect(await journal.append(counting(0, 0))).toMatchObject({ rows: 0 });
  expect(await journal.append(counting(0, 0).batches[0])).toMatchObject({ rows: 0 });
  expect(String(journal.schema.fields)).toBe('n: Float64');
});

test('input that would swell past the limit as it converts is refused', async () => {
  const journal = await workbench().open({ schema: new Schema([new Field('n', new FixedSizeBinary(2 ** 28), true)]) });
  const batch = new RecordBatch({ n: vectorFromArray([null]).data[0] });
  await expectRefusal(journal.append(new Table(Array(5000).fill(batch))), 'TOO_LARGE');
});

test('the caller may reuse its buffers, and may change what it reads', async () => {
  const journal = await workbench().open();
  const values = Float64Array.of(0, 1, 2);
  await journal.append(tableFromArrays({ n: values }));
  values.fill(-1);
  for (const step of [() => {}, () => journal.checkpoint()]) {
    await step();
    for await (const batch of journal.read()) {
      batch.data.children[0].values.fill(-2);
      batch.schema.fields[0].name = 'changed';
    }
    journal.schema.fields[0].metadata.set('changed', 'yes');
    const table = await journal.read().toTable();
    expect([[...table.getChild('n')], table.schema.fields[0].metadata.size]).toEqual([[0, 1, 2], 0]);
  }
});

test('a slice of a huge table writes only its own rows', async () => {
  const journal = await workbench().open();
  const texts = range(0, 50_000).map((at) => `a text too long to inline, number ${at}`);
  const huge = new RecordBatch({
    flag: vectorFromArray(texts.map((_, at) => at % 3 === 0)).data[0],
    view: vectorFromArray(texts, new Utf8View()).data[0],
    word: vectorFromArray(texts, new Dictionary(new Utf8(), new Int32())).data[0],
  });
  await journal.append(huge.slice(0, 1));
  const before = journal.stats().appendedBytes;
  await journal.append(huge.slice(40_001, 40_011));
  expect(journal.stats().appendedBytes - before).toBeLessThan(2048);
  expect(await columnOf(journal.read({ from: 1 }), 'word')).toEqual(texts.slice(40_001, 40_011));
  expect(await columnOf(journal.read({ from: 1 }), 'view')).toEqual(texts.slice(40_001, 40_011));
});

test('a small journal stays small on disk, however often it is opened', async () => {
  const { open, directory } = workbench();
  for (let round = 0; round < 20; round++) {
    const journal = await open();
    await Promise.all(range(0, 50).map(() => journal.append(counting(0, 100))));
    expect(diskBytes(directory)).toBeLessThan(4_000_000);
    await journal.close();
  }
});

describe('once maxBufferedBytes is reached', () => {
  async function stalled() {
    const bench = workbench();
    const journal = await bench.open({ maxBufferedBytes: 40_000 });
    const release = latch();
    bench.spy.before = (_, path) => (path.includes('checkpoints') ? release.opened : undefined);
    const appends = range(0, 30).map((at) => journal.append(counting(at * 500, at * 500 + 500)));
    await appends[0];
    return { journal, release, appends };
  }

  test('appends wait in order, and nothing is dropped', async () => {
    const { journal, release, appends } = await stalled();
    expect(journal.stats().waitingAppends).toBeGreaterThan(15);
    // The limit can be passed by the last append admitted, and by the decoded schema, which counts once it is applied.
    const alone = await workbench().open();
    await alone.append(counting(0, 500));
    expect(journal.stats().bufferedBytes).toBeGreaterThanOrEqual(40_000);
    expect(journal.stats().bufferedBytes).toBeLessThan(40_000 + alone.stats().bufferedBytes);
    release.open();
    expect((await Promise.all(appends)).map(({ offset }) => offset)).toEqual(range(0, 30).map((at) => at * 500));
    expect(await columnOf(journal.read())).toEqual(range(0, 15_000));
  });

  test('a signal takes back an append that waits', async () => {
    const { journal, release } = await stalled();
    const controller = new AbortController();
    const waiting = journal.append(counting(-5, 0), { signal: controller.signal });
    const after = journal.append(counting(15_000, 15_001));
    controller.abort();
    await expectRefusal(waiting, 'ABORTED');
    release.open();
    expect(await after).toMatchObject({ offset: 15_000 });
  });

  test('close lets the appends that wait finish', async () => {
    const { journal, release, appends } = await stalled();
    const closing = journal.close();
    release.open();
    await Promise.all([closing, ...appends]);
    expect(journal.stats().endOffset).toBe(15_000);
  });

  test('one append larger than the limit still goes in', async () => {
    const journal = await workbench().open({ maxBufferedBytes: 1000 });
    await Promise.all([journal.append(counting(0, 5000)), journal.append(counting(5000, 10_000))]);
    await eventually(() => expect(journal.stats().bufferedBytes).toBe(0));
    expect(await columnOf(journal.read())).toEqual(range(0, 10_000));
  });
});

test('relaxed appends are synced within 100 ms', async () => {
  const { open, spy, clock } = workbench({ isClockStill: true });
  const journal = await open({ durability: 'relaxed' });
  const before = spy.syncs;
  await journal.append(counting(0, 1));
  expect(spy.syncs).toBe(before);
  clock.advance(100);
  await eventually(() => expect(spy.syncs).toBe(before + 1));
});

test('a large append is read from memory a block at a time', async () => {
  const journal = await workbench({ sizes: { blockBytes: 4096 } }).open();
  await Promise.all(
    [counting(0, 5), counting(5, 20_000), counting(20_000, 20_005)].map((table) => journal.append(table)),
  );
  const held = [];
  for await (const batch of journal.read()) held.push(batch.data.children[0].values.buffer.byteLength);
  expect(Math.max(...held)).toBeLessThan(8192);
  expect(await columnOf(journal.read({ from: 3, to: 20_002 }))).toEqual(range(3, 20_002));
});
