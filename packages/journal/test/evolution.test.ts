import { readFileSync } from 'node:fs';
import {
  Field,
  FixedSizeBinary,
  Float64,
  List,
  Struct,
  Table,
  tableFromArrays,
  tableFromJSON,
  vectorFromArray,
} from 'apache-arrow';
import { expect, test } from 'vitest';
import { counting, expectRefusal, latch, objectsOf, range, workbench } from './support/workbench.ts';

const describeSchema = (schema) => schema.fields.map((field) => `${field.name}${field.nullable ? '?' : ''}`).join(' ');

test('new columns and first nulls extend the schema, the same from memory, replay and checkpoints', async () => {
  const { open, reopen, checkpointPaths } = workbench();
  let journal = await open({ evolveSchema: true });
  await journal.append(counting(0, 1));
  await journal.checkpoint();
  const [path] = checkpointPaths();
  const bytes = readFileSync(path);
  await journal.append(counting(1, 2));
  const earlier = journal.read();
  await Promise.all([
    journal.append(tableFromJSON([{ word: 'new', n: 2 }])),
    journal.append(new Table({ n: vectorFromArray([null, 3]) })),
    journal.appendRows([{ flag: true, later: null }]),
    journal.appendRows([{ later: 5n }]),
  ]);
  const blank = { n: null, word: null, flag: null, later: null };
  const expected = [{ n: 0 }, { n: 1 }, { n: 2, word: 'new' }, {}, { n: 3 }, { flag: true }, { later: 5n }].map(
    (row) => ({ ...blank, ...row }),
  );
  expect(await objectsOf(journal.read())).toEqual(expected);
  await journal.checkpoint();
  expect([describeSchema((await earlier.toTable()).schema), await objectsOf(earlier)]).toEqual([
    'n',
    [{ n: 0 }, { n: 1 }],
  ]);
  await journal.appendRows([{ n: 4, last: 'x' }]);
  const all = [...expected.map((row) => ({ ...row, last: null })), { ...blank, n: 4, last: 'x' }];
  journal = await reopen(journal);
  expect([describeSchema(journal.schema), await objectsOf(journal.read())]).toEqual([
    'n? word? flag? later? last?',
    all,
  ]);
  expect(readFileSync(path)).toEqual(bytes);
  await journal.compact();
  expect(await objectsOf(journal.read())).toEqual(all);
  expect(await objectsOf(journal.read({ columns: ['last'], to: 2 }))).toEqual([{ last: null }, { last: null }]);
});

test('an append that is refused extends nothing', async () => {
  const journal = await workbench().open({ evolveSchema: true });
  await journal.append(counting(0, 1));
  await expectRefusal(journal.append(tableFromJSON([{ extra: 1, n: 'text' }])), 'SCHEMA_MISMATCH', /"n"/);
  await expectRefusal(journal.appendRows([{ extra: 1, n: 'text' }]), 'SCHEMA_MISMATCH', /"n"/);
  await expectRefusal(journal.appendRows([{ extra: 1, n: 1 }], { source: { id: 'a', sequence: 5 } }), 'SEQUENCE_GAP');
  expect(describeSchema(journal.schema)).toBe('n');
});

test('without evolveSchema, unknown keys and columns are refused', async () => {
  const journal = await workbench().open();
  await journal.append(counting(0, 1));
  await expectRefusal(journal.appendRows([{ n: 1, extra: 1 }]), 'SCHEMA_MISMATCH', /extra/);
  await expectRefusal(
    journal.append(tableFromArrays({ n: Float64Array.of(1), extra: Float64Array.of(1) })),
    'SCHEMA_MISMATCH',
    /evolveSchema/,
  );
});

test('a service may reopen with the schema that it started with, after nested fields were added', async () => {
  const { open, reopen } = workbench();
  const journal = await open({ evolveSchema: true });
  await journal.appendRows([{ place: { x: 1 } }]);
  const { schema } = journal;
  await journal.appendRows([{ place: { x: 2, y: 3 }, extra: 1 }]);
  const table = await (await reopen(journal, { schema })).read().toTable();
  expect([...table.getChild('place')].map((place) => place.toJSON())).toEqual([
    { x: 1, y: null },
    { x: 2, y: 3 },
  ]);
});

test('Arrow data adds fields to structs, in lists too', async () => {
  const journal = await workbench().open({ evolveSchema: true });
  await journal.append(tableFromJSON([{ place: { x: 1 }, stops: [{ at: 1 }] }]));
  await journal.checkpoint();
  await journal.append(tableFromJSON([{ place: { y: 2 }, stops: [{ open: true, at: 2 }] }]));
  expect(JSON.parse(JSON.stringify(await objectsOf(journal.read())))).toEqual([
    { place: { x: 1, y: null }, stops: [{ at: 1, open: null }] },
    { place: { x: null, y: 2 }, stops: [{ at: 2, open: true }] },
  ]);
});

test('a wide new column does not swell the batches of older rows', async () => {
  const { open } = workbench({ sizes: { blockRows: 256, blockBytes: 2 ** 14 } });
  const options = { evolveSchema: true, timeColumn: 'n', maxBufferedBytes: 2 ** 18 };
  const journal = await open(options);
  const shuffled = range(0, 600).map((at) => ({ n: (at * 7) % 600 }));
  await journal.appendRows(shuffled.slice(0, 400));
  await journal.checkpoint();
  await journal.appendRows(shuffled.slice(400));
  const image = vectorFromArray([new Uint8Array(4096).fill(7)], new FixedSizeBinary(4096));
  await journal.append(new Table({ n: vectorFromArray([600]), image }));

  const stored = [...shuffled.map(({ n }) => n), 600];
  async function expectRows(batches, expected, mostRows) {
    const found = [];
    for await (const item of batches) {
      const batch = item.batch ?? item;
      expect(batch.numRows).toBeLessThanOrEqual(mostRows);
      found.push(...batch.getChild('n'));
      if (found.length === expected.length) break;
    }
    expect(found).toEqual(expected);
  }
  await expectRows(journal.read(), stored, 8);
  await expectRows(journal.subscribe(), stored, 8);
  await expectRows(journal.read({ order: 'time' }), range(0, 601), 128);
  await expectRows(journal.read({ order: 'time', since: 100, until: 130 }), range(100, 130), 128);
  expect((await journal.read().toTable()).getChild('image').nullCount).toBe(600);
});

test.each([false, true])('nor does a wide new field within a list, from a checkpoint: %s', async (isCheckpointed) => {
  const { open, spy } = workbench({ sizes: { blockBytes: 2 ** 14 } });
  const journal = await open({ evolveSchema: true });
  const held = latch();
  if (!isCheckpointed) spy.before = (_, path) => (path.includes('checkpoints') ? held.opened : undefined);
  await journal.appendRows(range(0, 200).map((n) => ({ n, parts: [{ id: 1 }, { id: 2 }, { id: 3 }] })));
  const part = new Struct([new Field('id', new Float64()), new Field('image', new FixedSizeBinary(4096), true)]);
  const parts = vectorFromArray([[{ id: 1, image: new Uint8Array(4096) }]], new List(new Field('item', part)));
  await journal.append(new Table({ n: vectorFromArray([200]), parts }));
  if (isCheckpointed) await journal.checkpoint();
  const { batches } = await journal.read().toTable().finally(held.open);
  expect(batches.flatMap((batch) => [...batch.getChild('n')])).toEqual(range(0, 201));
  expect(Math.max(...batches.map((batch) => batch.data.byteLength))).toBeLessThan(2 ** 16);
});
