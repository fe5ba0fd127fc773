import { describe, expect, test } from 'vitest';
import {
  ArrowOutput,
  decodeMessages,
  decodeSchemaMessage,
  joinBatches,
  MessageEncoder,
  Output,
  pruneBatch,
  sliceBatch,
  takeBatch,
} from '../src/index.ts';
import { rowsOf, streamOf, take } from './support/codec.ts';
import { readWithFlechette } from './support/flechette.ts';
import { plainRows, plainSchema, randomBatch, randomSchema } from './support/model.ts';
import { forSeeds, seeded } from './support/random.ts';

function scenario(random) {
  const schema = randomSchema(random);
  const samples = Array.from({ length: random.int(1, 4) }, () =>
    randomBatch(random, schema, random.pick([0, 1, 7, 8, 21])),
  );
  const inputs = samples.map(({ batch }) => take(batch, schema));
  const batches = inputs.flatMap((input) => input.batches);
  return { schema, samples, spec: inputs[0].spec, batches, rows: samples.flatMap(({ rows }) => rows) };
}

const scenarios = [];

function property(title, check) {
  test(title, () =>
    forSeeds(80, (random, seed) => {
      scenarios[seed] ??= scenario(seeded(~seed));
      return check(scenarios[seed], random);
    }),
  );
}

function encodeInto(spec, batches, filler) {
  const encoder = new MessageEncoder(spec);
  const messages = [];
  for (const batch of batches) encoder.selfContained(batch, messages);
  const output = new Output(messages.reduce((sum, message) => sum + message.byteLength, 0));
  output.bytes.fill(filler);
  expect(messages.reduce((position, message) => message.writeTo(output, position), 0)).toBe(output.bytes.length);
  return output.bytes;
}

describe('random schemas and batches', () => {
  property('the model reads back what it generates', ({ samples, rows }) => {
    expect(plainRows(samples.map(({ batch }) => batch))).toEqual(rows);
  });

  property('input keeps its values and schema', ({ schema, samples, spec, batches, rows }) => {
    expect(rowsOf({ spec, batches })).toEqual(rows);
    expect(plainSchema(take(samples[0].batch).spec.toSchema())).toEqual(plainSchema(schema));
    expect(plainSchema(decodeSchemaMessage(spec.message).toSchema())).toEqual(plainSchema(schema));
  });

  property('slices, pruned or not, hold their rows and encode', async ({ samples, spec, batches }, random) => {
    const { rows } = samples[0];
    const start = random.int(0, rows.length);
    const end = random.int(start, rows.length);
    const slice = sliceBatch(spec, batches[0], start, end - start);
    for (const batch of [slice, pruneBatch(spec, slice)]) {
      expect(rowsOf(take(await streamOf({ spec, batches: [batch] })))).toEqual(rows.slice(start, end));
    }
  });

  property('taking rows repeats and reorders them', ({ samples, spec, batches }, random) => {
    const { rows } = samples[0];
    const picks = Array.from({ length: rows.length && random.int(0, 30) }, () => random.int(0, rows.length - 1));
    const taken = takeBatch(spec, batches[0], Int32Array.from(picks));
    expect(rowsOf({ spec, batches: [taken] })).toEqual(picks.map((row) => rows[row]));
  });

  property('joining keeps the rows, and so does joining again', ({ spec, batches, rows }) => {
    const joined = joinBatches(spec, batches);
    expect(rowsOf({ spec, batches: joined })).toEqual(rows);
    expect(rowsOf({ spec, batches: joinBatches(spec, [...joined, ...batches]) })).toEqual([...rows, ...rows]);
  });

  property('a table on shared dictionaries keeps the rows, and is valid input', ({ spec, batches, rows }) => {
    const table = new ArrowOutput(spec).table(batches);
    expect(plainRows(table)).toEqual(rows);
    expect(rowsOf(take(table))).toEqual(rows);
  });

  property('stored messages decode and join, and hold nothing of the memory under them', ({ spec, batches, rows }) => {
    const bytes = encodeInto(spec, batches, 0xaa);
    expect(Buffer.compare(bytes, encodeInto(spec, batches, 0x55))).toBe(0);
    const joined = joinBatches(spec, decodeMessages(spec, bytes, 0, bytes.length));
    bytes.fill(0xff);
    expect(rowsOf({ spec, batches: joined })).toEqual(rows);
  });

  property('a stream reads back at any alignment', async ({ spec, batches, rows }, random) => {
    const shift = random.int(0, 7);
    const shifted = Buffer.concat([Buffer.alloc(shift), await streamOf({ spec, batches })]).subarray(shift);
    const input = take(shifted);
    expect(rowsOf(input)).toEqual(rows);
    expect(rowsOf(take(await streamOf(input)))).toEqual(rows);
  });

  property('flechette reads a stream', async ({ schema, spec, batches, rows }) => {
    expect(readWithFlechette(await streamOf({ spec, batches }))).toEqual({ schema: plainSchema(schema), rows });
  });
});
