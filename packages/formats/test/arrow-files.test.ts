import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import {
  Dictionary,
  Int8,
  Table,
  tableFromArrays,
  tableFromIPC,
  tableToIPC,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import pl from 'nodejs-polars';
import { expect, test } from 'vitest';
import { refusal, rowsOf, take } from '../../ipc/test/support/codec.ts';
import { plainRows, plainSchema, randomBatch, randomSchema } from '../../ipc/test/support/model.ts';
import { seeded } from '../../ipc/test/support/random.ts';
import { alwaysFitsArrowFile, readArrow, writeArrow } from '../src/index.ts';
import { batchesOf, collect, joined, otherWriter, scratchFile } from './support/columnar.ts';

const GOLD = fileURLToPath(new URL('../../../../shared/arrow-gold/2.0.0-compression/', import.meta.url));

const numbers = (from, to) => tableFromArrays({ n: Int32Array.from({ length: to - from }, (_, at) => from + at) });
const threeBatches = numbers(0, 3).concat(numbers(3, 5), numbers(5, 9));
const valuesOf = (batches) => plainRows(batches).flat();
const words = (values) => new Table({ word: vectorFromArray(values, new Dictionary(new Utf8(), new Int8())) });

/** Every chunk is the same memory, as with a reader that reuses its buffer. */
async function* trickle(bytes, size) {
  const chunk = new Uint8Array(size);
  for (let start = 0; start < bytes.length; start += size) {
    chunk.set(bytes.subarray(start, start + size));
    yield chunk.subarray(0, Math.min(size, bytes.length - start));
  }
}

test('any schema comes back exactly, as a stream and as a file, from a path and in pieces', async () => {
  for (let seed = 1; seed <= 40; seed++) {
    const random = seeded(seed);
    const schema = randomSchema(random);
    const samples = [5, 0, 20].map((rows) => randomBatch(random, schema, rows));
    for (const form of alwaysFitsArrowFile(schema) ? ['stream', 'file'] : ['stream']) {
      const given = samples.map(({ batch }) => batch);
      const bytes = await joined(writeArrow(schema, given, { form }));
      const batches = await batchesOf(readArrow(seed % 2 ? scratchFile(bytes) : trickle(bytes, random.int(7, 300))));
      expect(plainRows(batches), `seed ${seed}`).toEqual(samples.flatMap(({ rows }) => rows));
      expect(plainSchema(batches[0].schema)).toEqual(plainSchema(schema));
    }
  }
});

test('Polars reads both forms, with a dictionary that changes from batch to batch', async () => {
  const parts = [words(['a', 'b', null]), words(['c', 'a'])];
  const batches = parts.flatMap((part) => part.batches);
  const file = await joined(writeArrow(parts[0].schema, batches, { form: 'file' }));
  const stream = await joined(writeArrow(parts[0].schema, batches));
  for (const frame of [pl.readIPC(file), pl.readIPCStream(stream)]) {
    expect(frame.getColumn('word').cast(pl.String).toArray()).toEqual(['a', 'b', null, 'c', 'a']);
  }
  expect(valuesOf(tableFromIPC(file))).toEqual(['a', 'b', null, 'c', 'a']);
  expect(pl.readIPC(await joined(writeArrow(parts[0].schema, [], { form: 'file' }))).columns).toEqual(['word']);
});

test('the file form refuses dictionaries that outgrow their index type', async () => {
  const parts = ['x', 'y'].map((letter) => words(Array.from({ length: 100 }, (_, at) => letter + at)));
  const batches = parts.flatMap((part) => part.batches);
  expect(alwaysFitsArrowFile(parts[0].schema)).toBe(false);
  await expect(joined(writeArrow(parts[0].schema, batches, { form: 'file' }))).rejects.toMatchObject({
    code: 'TOO_LARGE',
  });
});

test('a batch of another type is refused', async () => {
  const other = tableFromArrays({ n: Float64Array.of(1.5) });
  await expect(joined(writeArrow(threeBatches.schema, other.batches))).rejects.toMatchObject({
    code: 'SCHEMA_MISMATCH',
  });
});

test.each(['stream', 'file'])('any number of rows of a %s can be skipped', async (form) => {
  const bytes = tableToIPC(threeBatches, form);
  const path = scratchFile(bytes);
  for (let skipRows = 0; skipRows <= 10; skipRows++) {
    const parts = await collect(readArrow(path, { skipRows }));
    expect(valuesOf(parts.map(({ batch }) => batch))).toEqual(valuesOf(threeBatches).slice(skipRows));
    expect(parts.at(-1).totalRows).toBe(form === 'file' ? 9 : undefined);
    expect(parts.at(-1).bytesRead).toBeGreaterThanOrEqual(bytes.length - 8);
  }
});

test('a large batch is cut up, and a schema without rows gives one empty batch', async () => {
  const large = await batchesOf(readArrow(scratchFile(tableToIPC(numbers(0, 70_000)))));
  expect(large.map((batch) => [batch.getChildAt(0).get(0), batch.numRows])).toEqual([
    [0, 65_536],
    [65_536, 4464],
  ]);
  const empty = await batchesOf(readArrow(scratchFile(await joined(writeArrow(threeBatches.schema, [])))));
  expect(empty.map((batch) => [batch.schema.names, batch.numRows])).toEqual([[['n'], 0]]);
});

test('streams end to end are all read, each with its schema', async () => {
  const bytes = Buffer.concat([tableToIPC(numbers(0, 2)), tableToIPC(words(['a']))]);
  expect(valuesOf(await batchesOf(readArrow(trickle(bytes, 50))))).toEqual([0, 1, 'a']);
});

test('a batch comes before the next bytes are asked for, and leaving closes the source', async () => {
  const events = [];
  async function* source() {
    try {
      yield tableToIPC(numbers(0, 2)).subarray(0, -8);
      events.push('asked for more');
    } finally {
      events.push('closed');
    }
  }
  for await (const { batch } of readArrow(source())) {
    events.push(batch.numRows);
    break;
  }
  expect(events).toEqual([2, 'closed']);
});

test('a stream cut anywhere gives its whole batches and then an error', async () => {
  const chunks = await collect(writeArrow(threeBatches.schema, threeBatches.batches));
  const bytes = Buffer.concat(chunks);
  const ends = [2, 3, 4].map((count) => Buffer.concat(chunks.slice(0, count)).length);
  for (let length = 0; length < bytes.length; length++) {
    let batches = 0;
    const read = async () => {
      for await (const _ of readArrow(trickle(bytes.subarray(0, length), 64))) batches++;
    };
    await expect(read()).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect(batches).toBe(ends.filter((end) => end <= length).length);
  }
});

test('errors name the file', async () => {
  const file = tableToIPC(threeBatches, 'file');
  for (const bytes of [file.subarray(0, -3), Buffer.concat([file, file]), 'time,value\n1,2\n', '']) {
    const path = scratchFile(bytes);
    const named = { code: 'INVALID_INPUT', message: expect.stringContaining(path) };
    await expect(collect(readArrow(path))).rejects.toMatchObject(named);
  }
  await expect(collect(readArrow(scratchFile()))).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test.skipIf(!existsSync(GOLD))('compressed files and streams read as Polars reads them', async () => {
  for (const name of readdirSync(GOLD).filter((name) => /^generated_(lz4|zstd)\.arrow_file$/.test(name))) {
    const expected = pl.readIPC(readFileSync(GOLD + name)).getColumn('strs');
    for (const path of [GOLD + name, GOLD + name.replace('arrow_file', 'stream')]) {
      expect(plainRows(await batchesOf(readArrow(path))).map((row) => row[1])).toEqual(expected.toArray());
    }
  }
  expect.assertions(4);
});

test('a stream without its end mark is taken only with the option that the error names', async () => {
  const bytes = tableToIPC(threeBatches);
  const path = scratchFile(bytes.subarray(0, -8));
  await expect(collect(readArrow(path))).rejects.toThrow(/allowUnterminated.*--allow-unterminated/);
  expect(valuesOf(await batchesOf(readArrow(path, { allowUnterminated: true })))).toEqual(valuesOf(threeBatches));
  const cutInside = scratchFile(bytes.subarray(0, -9));
  await expect(collect(readArrow(cutInside, { allowUnterminated: true }))).rejects.toThrow(/truncated/);
});

test.each(['stream', 'file'])('zeros after the end of a %s are padding, and other bytes are not', async (form) => {
  for (const zeros of [1, 3, 4, 64, 70_001]) {
    const bytes = Buffer.concat([tableToIPC(threeBatches, form), Buffer.alloc(zeros)]);
    for (const input of [scratchFile(bytes), trickle(bytes, 301)])
      expect(valuesOf(await batchesOf(readArrow(input)))).toEqual(valuesOf(threeBatches));
    expect(rowsOf(take(bytes)).flat()).toEqual(valuesOf(threeBatches));
    const spoiled = Buffer.concat([bytes, Buffer.of(1)]);
    await expect(collect(readArrow(scratchFile(spoiled)))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect(refusal(() => take(spoiled))).toMatch(/^INVALID_INPUT/);
  }
});

test('a stream whose end was overwritten with zeros does not pass for a padded one', async () => {
  const bytes = Buffer.from(tableToIPC(threeBatches));
  bytes.fill(0, bytes.length - 12);
  await expect(collect(readArrow(scratchFile(bytes)))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  expect(refusal(() => take(bytes))).toMatch(/^INVALID_INPUT/);
});

test('ListView and RunEndEncoded are converted at any depth', async () => {
  const batches = await batchesOf(readArrow(otherWriter('nested-layouts.arrows')));
  expect(batches[0].schema.fields.map(({ type }) => String(type))).toEqual([
    'List<Dictionary<Int32, Utf8>>',
    'List<Int8>',
    'Struct<{word:Utf8View}>',
  ]);
  expect(plainRows(batches)).toEqual([
    [[null, 'b'], [1, 2], ['longer than twelve bytes']],
    [['a', 'a', null], [1, 2], ['c']],
    [[], [1, 2], ['c']],
    [['a'], null, ['c']],
  ]);
});

test('a changed byte in a ListView or RunEndEncoded column is refused, or leaves rows that can be read', () => {
  const bytes = readFileSync(otherWriter('nested-layouts.arrows'));
  const outcomes = Array.from(bytes, (byte, at) =>
    refusal(() => rowsOf(take(Buffer.from(bytes).fill(byte ^ (at % 4 ? 0x80 : 0x05), at, at + 1)))),
  );
  expect(outcomes.join()).toMatch(/points outside its items/);
  expect(outcomes.join()).toMatch(/do not cover its rows/);
});
