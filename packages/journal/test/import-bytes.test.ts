import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Field, Float64, Schema, Table, tableFromJSON, tableToIPC, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { columnOf, counting, expectRefusal, objectsOf, range, workbench } from './support/workbench.ts';

const rows = (from, to, form = 'stream') =>
  tableToIPC(counting(from, from + 1).concat(counting(from + 1, to)), form as 'stream');

/** Every chunk is the same memory, as with a reader that reuses its buffer. */
function* cut(bytes, size) {
  const chunk = new Uint8Array(size);
  for (let start = 0; start < bytes.length; start += size) {
    chunk.set(bytes.subarray(start, start + size));
    yield chunk.subarray(0, Math.min(size, bytes.length - start));
  }
}

test.each(['stream', 'file'])('an IPC %s may be cut anywhere', async (form) => {
  const journal = await workbench().open();
  const objects = [
    { word: 'a', n: 1 },
    { word: 'b', n: 2 },
  ];
  const bytes = tableToIPC(tableFromJSON(objects), form);
  const sizes = [1, 2, 3, 6, 7, 8, 50, bytes.length - 8, bytes.length - 4, bytes.length - 1];
  for (const size of sizes) expect((await journal.import(cut(bytes, size))).rows).toBe(2);
  expect(await objectsOf(journal.read())).toEqual(sizes.flatMap(() => objects));
});

test('chunks, padding, whole buffers and tables can follow each other', async () => {
  const journal = await workbench().open();
  function* items() {
    yield rows(0, 2, 'file');
    yield rows(2, 4, 'file');
    yield new Uint8Array(5);
    yield* cut(Buffer.concat([rows(4, 6), new Uint8Array(16), rows(6, 8)]), 33);
    yield counting(8, 9);
    yield* cut(rows(9, 11, 'file'), 100);
    yield counting(11, 12);
  }
  await journal.import(items());
  expect(await columnOf(journal.read())).toEqual(range(0, 12));
});

test.each(['stream', 'file'])('a %s that ends early stores nothing', async (form) => {
  const journal = await workbench().open();
  const bytes = rows(0, 3, form);
  for (let length = bytes.length - 8; length > 0; length -= 12)
    await expectRefusal(journal.import(cut(bytes.subarray(0, length), 64)), 'INVALID_INPUT', /truncated/);
  await expectRefusal(journal.import([bytes.subarray(0, -8), counting(0, 1)]), 'INVALID_INPUT', /truncated/);
  expect([journal.schema, journal.stats().endOffset]).toEqual([undefined, 0]);
});

test('the first batch sets the schema, and so does a stream without batches', async () => {
  const schema = new Schema([new Field('n', new Float64(), false)]);
  const withNull = new Table(
    schema,
    new Table({ n: vectorFromArray([1, null], new Float64()) }).batches.map((batch) =>
      Object.assign(batch, { schema }),
    ),
  );
  const journal = await workbench().open();
  await journal.import(cut(tableToIPC(withNull), 10));
  expect(await columnOf(journal.read())).toEqual([1, null]);
  const empty = await workbench().open();
  const bytes = tableToIPC(withNull);
  const schemaEnd = 8 + Buffer.from(bytes).readInt32LE(4);
  await empty.import([bytes.subarray(0, schemaEnd), bytes.subarray(-8)]);
  expect(empty.schema.names).toEqual(['n']);
});

test('a batch is checked before later bytes are asked for, and a refusal closes the producer', async () => {
  const journal = await workbench().open({ schema: new Schema([new Field('other', new Float64())]) });
  const events = [];
  function* chunks() {
    try {
      yield rows(0, 3).subarray(0, -8);
      events.push('asked for more');
    } finally {
      events.push('closed');
    }
  }
  await expectRefusal(journal.import(chunks()), 'SCHEMA_MISMATCH');
  expect(events).toEqual(['closed']);
});

test('it takes a file stream, and rejects with the error of one that has failed', async () => {
  const { open, directory } = workbench();
  const journal = await open();
  const path = join(directory, 'input.arrows');
  writeFileSync(path, rows(0, 50_000));
  await journal.import(createReadStream(path));
  expect(await columnOf(journal.read())).toEqual(range(0, 50_000));
  await expect(journal.import(createReadStream(`${path}.missing`))).rejects.toMatchObject({ code: 'ENOENT' });
});
