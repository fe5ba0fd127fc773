import { buffer } from 'node:stream/consumers';
import {
  Dictionary,
  Field,
  Float16,
  Float64,
  Int8,
  Int32,
  List,
  makeData,
  RecordBatch,
  Schema,
  TimestampMillisecond,
  TimestampNanosecond,
  tableFromArrays,
  tableFromJSON,
  Utf8,
} from 'apache-arrow';
import pl from 'nodejs-polars';
import { describe, expect, test } from 'vitest';
import { columnOf, counting, eventually, expectRefusal, range, workbench } from './support/workbench.ts';

const timed = (type) => ({
  schema: new Schema([new Field('time', type, true), new Field('n', new Int32())]),
  timeColumn: 'time',
});

test('a time may be a Date, ISO text, milliseconds or a bigint in the unit of the column', async () => {
  const journal = await workbench().open(timed(new TimestampNanosecond()));
  const base = BigInt(Date.parse('2026-01-01T00:00:00Z')) * 1_000_000n;
  await journal.appendRows([-1n, 0n, 1n, 999_999n, 1_000_000n].map((step, n) => ({ time: base + step, n })));
  const read = (options) => columnOf(journal.read({ ...options, columns: ['n'] }));
  expect(await read({ since: new Date('2026-01-01'), until: Date.parse('2026-01-01') + 1 })).toEqual([1, 2, 3]);
  expect(await read({ since: '2026-01-01T01:00:00.000000001+01:00' })).toEqual([2, 3, 4]);
  expect(await read({ until: base + 1n })).toEqual([0, 1]);
  await expectRefusal(read({ since: 'yesterday' }), 'INVALID_OPTION', /"since" is not a time/);
  await expectRefusal(read({ until: new Date(Number.NaN) }), 'INVALID_OPTION', /"until"/);
});

test('a bound between two values of the column cuts on the right side', async () => {
  const journal = await workbench().open(timed(new TimestampMillisecond()));
  await journal.appendRows(range(-2, 3).map((n) => ({ time: n, n })));
  expect(await columnOf(journal.read({ since: '1969-12-31T23:59:59.9985Z', until: 1.5 }))).toEqual([-1, 0, 1]);
});

test('half floats order by value', async () => {
  const journal = await workbench().open({ timeColumn: 'time' });
  const bits = Uint16Array.of(0x3c00, 0xc000, 0x0001, 0x7c00, 0xfc00, 0x0400);
  await journal.append(new RecordBatch({ time: makeData({ type: new Float16(), data: bits }) }));
  expect(await columnOf(journal.read({ order: 'time', since: -2 }), 'time')).toEqual([
    -2,
    2 ** -24,
    2 ** -14,
    1,
    Number.POSITIVE_INFINITY,
  ]);
});

test('a null or NaN time refuses the append, and a column that cannot order is refused', async () => {
  const { open, root } = workbench();
  const journal = await open({ timeColumn: 'n', evolveSchema: true });
  await journal.append(counting(0, 1));
  await expectRefusal(journal.appendRows([{ n: 1 }, { n: null }]), 'INVALID_INPUT', /"n" is null in row 1/);
  await expectRefusal(journal.append(tableFromArrays({ n: Float64Array.of(Number.NaN) })), 'INVALID_INPUT', /NaN/);
  await expectRefusal(journal.read({ since: new Date() }).toTable(), 'INVALID_OPTION', /must be a number/);
  expect([journal.stats().endOffset, journal.schema.fields[0].nullable]).toEqual([1, false]);
  await expectRefusal(open(timed(new Utf8()), `${root}/text`), 'UNSUPPORTED_TYPE', /"time" is Utf8/);
  const schema = new Schema([new Field('n', new Int32()), new Field('list', new List(new Field('item', new Int32())))]);
  await expectRefusal(
    open({ schema, timeColumn: 'n', tieBreakers: ['list'] }, `${root}/list`),
    'UNSUPPORTED_TYPE',
    /"list"/,
  );
});

test('read options that cannot be met are refused', async () => {
  const journal = await workbench().open();
  await journal.append(counting(0, 1));
  for (const [options, message] of [
    [{ order: 'time' }, /timeColumn/],
    [{ since: 0 }, /timeColumn/],
    [{ columns: ['m'] }, /Did you mean "n"/],
    [{ columns: ['n', 'n'] }, /twice/],
    [{ column: ['n'] }, /Did you mean "columns"/],
    [{ from: -1 }, /"from"/],
    [{ to: 1n }, /"to".*1n/],
  ]) {
    await expectRefusal(journal.read(options).toTable(), 'INVALID_OPTION', message);
  }
  expect((await journal.read({ columns: [] }).toTable()).numRows).toBe(1);
});

describe('a large journal of ten equal columns, in order', () => {
  const ROWS = 2_000_000;
  async function large() {
    const bench = workbench();
    const journal = await bench.open({ timeColumn: 'c0' });
    await journal.import(
      (function* () {
        for (let start = 0; start < ROWS; start += 50_000) {
          const values = new Int32Array(50_000).map((_, at) => start + at);
          yield tableFromArrays(Object.fromEntries(range(0, 10).map((at) => [`c${at}`, values])));
        }
      })(),
    );
    return { journal: await bench.reopen(journal), spy: bench.spy };
  }

  test('reads little more than the bytes that a query needs', async () => {
    const { journal, spy } = await large();
    const shareRead = async (options, first, rows) => {
      const before = spy.readBytes;
      const table = await journal.read(options).toTable();
      expect([table.getChildAt(0).get(0), table.numRows]).toEqual([first, rows]);
      return (spy.readBytes - before) / journal.stats().checkpointBytes;
    };
    expect(await shareRead({ since: 1_234_567, until: 1_254_567 }, 1_234_567, 20_000)).toBeLessThan(0.03);
    expect(await shareRead({ columns: ['c7'] }, 0, ROWS)).toBeLessThan(0.11);
    expect(await shareRead({ from: ROWS - 10 }, ROWS - 10, 10)).toBeLessThan(0.01);
    expect(await shareRead({ order: 'time', columns: ['c0'] }, 0, ROWS)).toBeLessThan(0.11);
    expect(spy.temporaries).toBe(0);
  });
});

describe('when everything overlaps', () => {
  async function shuffled() {
    const bench = workbench({ sizes: { blockRows: 100 } });
    const journal = await bench.open({ timeColumn: 'n', maxBufferedBytes: 4000 });
    await journal.import([tableFromArrays({ n: Float64Array.from(range(0, 30_011), (at) => (at * 7919) % 30_011) })]);
    await journal.compact();
    return { journal, spy: bench.spy };
  }

  test('time order goes through a temporary file, in more than one pass', async () => {
    const { journal, spy } = await shuffled();
    const before = spy.writtenBytes;
    const ipc = await buffer(journal.read({ order: 'time' }).toIPC());
    expect(pl.readIPCStream(ipc).getColumn('n').toArray()).toEqual(range(0, 30_011));
    expect([spy.temporaries, spy.open]).toEqual([1, 1]);
    expect(spy.writtenBytes - before).toBeGreaterThan(2 * 8 * 30_011);
  });

  test('the file is released on abort and on break', async () => {
    const { journal, spy } = await shuffled();
    const controller = new AbortController();
    spy.before = (operation, path) => operation === 'write' && path.startsWith('temporary') && controller.abort();
    await expectRefusal(journal.read({ order: 'time', signal: controller.signal }).toTable(), 'ABORTED');
    expect([spy.temporaries, spy.open]).toEqual([1, 1]);
    for await (const _ of journal.read({ order: 'time' })) break;
    expect([spy.temporaries, spy.open]).toEqual([2, 1]);
  });

  test.each(['ABORTED', 'CLOSED'])('a paused scan releases the file, and then fails with %s', async (code) => {
    const { journal, spy } = await shuffled();
    const controller = new AbortController();
    const batches = journal.read({ order: 'time', signal: controller.signal })[Symbol.asyncIterator]();
    await batches.next();
    expect(spy.open).toBe(2);
    await (code === 'CLOSED' ? journal.close() : controller.abort());
    await eventually(() => expect(spy.open).toBe(code === 'CLOSED' ? 0 : 1));
    await expectRefusal(batches.next(), code);
  });
});

test('blocks in time order carry only the dictionary values that they use', async () => {
  const journal = await workbench({ sizes: { blockRows: 100 } }).open({ timeColumn: 'n' });
  await journal.import(tableFromJSON(range(0, 1000).map((n) => ({ n, word: `word ${n}` }))));
  const sizes = [];
  for await (const batch of journal.read({ order: 'time' })) sizes.push(batch.data.children[1].dictionary.length);
  expect(sizes).toEqual(Array(10).fill(100));
});

test('dictionaries count towards the memory of time order', async () => {
  const { open, spy } = workbench({ sizes: { blockRows: 100 } });
  const journal = await open({ timeColumn: 'n', maxBufferedBytes: 2 ** 20 });
  const wordOf = (n) => String(n % 97).padEnd(1000, '.');
  const rows = range(0, 2000).map((at) => ({ n: (at * 101) % 2000, word: wordOf((at * 101) % 2000) }));
  await journal.append(tableFromJSON(rows));
  await journal.checkpoint();
  expect(await columnOf(journal.read({ order: 'time', columns: ['n'] }))).toEqual(range(0, 2000));
  expect(spy.temporaries).toBe(0);
  expect(await columnOf(journal.read({ order: 'time' }), 'word')).toEqual(range(0, 2000).map(wordOf));
  expect(spy.temporaries).toBe(1);
});

test('a missing time is named by its row in the whole call', async () => {
  const kind = new Dictionary(new Utf8(), new Int8());
  const schema = new Schema([new Field('n', new Float64(), true), new Field('kind', kind)]);
  const journal = await workbench().open({ schema, timeColumn: 'n' });
  const rows = range(0, 1000).map((n) => ({ n: n === 900 ? null : n, kind: `kind ${n}` }));
  await expectRefusal(journal.appendRows(rows), 'INVALID_INPUT', /row 900/);
  await expectRefusal(journal.append(tableFromJSON(rows)), 'INVALID_INPUT', /row 900/);
});
