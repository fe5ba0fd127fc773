import {
  Binary,
  Bool,
  Decimal,
  Dictionary,
  Field,
  FixedSizeBinary,
  Float32,
  Float64,
  Int8,
  Int16,
  Int32,
  Int64,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  TimestampNanosecond,
  Uint16,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import { expect, test } from 'vitest';
import { END_OF_STREAM } from '../src/framing/frame.ts';
import { DirectEncoder, DirectJoiner, MessageEncoder, Output, TableSpec } from '../src/index.ts';
import { rowsOf, take } from './support/codec.ts';
import { readWithFlechette } from './support/flechette.ts';
import { randomBatch } from './support/model.ts';
import { forSeeds } from './support/random.ts';

const PLAIN = [
  new Int8(),
  new Uint16(),
  new Int32(),
  new Int64(),
  new Float32(),
  new Float64(),
  new Bool(),
  new Utf8(),
  new Binary(),
  new Decimal(2, 20),
  new FixedSizeBinary(3),
  new TimestampNanosecond(),
];

function flatSchema(random) {
  const typeOf = () =>
    random.chance(0.2)
      ? new Dictionary(random.pick(PLAIN), random.pick([new Int8(), new Int16(), new Int32()]))
      : random.pick(PLAIN);
  return new Schema(
    Array.from({ length: random.int(1, 4) }, (_, at) => new Field(`c${at}`, typeOf(), random.chance(0.5))),
  );
}

function written(messages) {
  const output = new Output(messages.reduce((sum, message) => sum + message.byteLength, 0));
  output.bytes.fill(0xee);
  messages.reduce((position, message) => message.writeTo(output, position), 0);
  return output;
}

test('what the direct encoder accepts, flechette reads as the rows of the model', async () => {
  let accepted = 0;
  await forSeeds(300, (random) => {
    const schema = flatSchema(random);
    const spec = new TableSpec(schema.fields);
    const encoder = DirectEncoder.for(spec, random.int(-1, 1));
    for (let round = 0; round < 4; round++) {
      const { batch, rows } = randomBatch(random, schema, random.pick([1, 3, 9, 70]));
      if (!encoder.accept(batch)) continue;
      accepted++;
      expect(
        readWithFlechette(Buffer.concat([spec.message, written(encoder.messages).bytes, END_OF_STREAM])).rows,
      ).toEqual(rows);
    }
  });
  expect(accepted).toBeGreaterThan(500);
});

test('the direct encoder declines whatever the general way would refuse or change', () => {
  const text = (bytes, offsets) =>
    makeData({ type: new Utf8(), length: 2, data: Uint8Array.from(bytes), valueOffsets: Int32Array.from(offsets) });
  const word = (indices, values = ['a', 'b']) =>
    makeData({
      type: new Dictionary(new Utf8(), new Int8()),
      length: 2,
      data: Int8Array.from(indices),
      dictionary: vectorFromArray(values, new Utf8()),
    });
  const number = (values, type = new Int32()) => vectorFromArray(values, type).data[0];
  const good = { n: number([1, 2]), text: text([97, 98], [0, 1, 2]), word: word([0, 1]) };
  const fields = Object.entries(good).map(([name, { type }]) => new Field(name, type, false));
  const encoder = DirectEncoder.for(new TableSpec(fields), -1);
  expect(encoder.accept(new RecordBatch(good))).toMatchObject({ rows: 2 });
  const changes = [
    { n: number([1, null]) },
    { n: number([1, 2], new Float32()) },
    { n: makeData({ type: new Int32(), length: 2, data: Int32Array.of(1) }) },
    { text: text([97, 0xff], [0, 1, 2]) },
    { text: text([97, 98], [0, 2, 1]) },
    { text: text([97, 98], [0, 1, 3]) },
    { text: text([97, 98], [-1, 1, 2]) },
    { word: word([0, 2]) },
    { word: word([0, -1]) },
    { word: word([0, 1], ['a', null]) },
    { word: word([0, 1], ['a', 'b', 'unused'.repeat(200)]) },
    { extra: number([1, 2]) },
  ];
  expect(changes.map((change) => encoder.accept(new RecordBatch({ ...good, ...change })))).toEqual(
    changes.map(() => undefined),
  );
  expect(
    [null, undefined, {}, new RecordBatch({ text: good.text, n: good.n, word: good.word })].map((data) =>
      encoder.accept(data),
    ),
  ).toEqual(Array(4).fill(undefined));
  expect(DirectEncoder.for(new TableSpec([new Field('nested', new Struct(fields))]), -1)).toBeUndefined();
});

test('the direct joiner gives the rows of the model, whatever its memory held', async () => {
  let joined = 0;
  await forSeeds(200, (random) => {
    const schema = flatSchema(random);
    const spec = new TableSpec(schema.fields);
    const [encoder, joiner] = [new MessageEncoder(spec), DirectJoiner.for(spec)];
    for (let round = 0; round < 2; round++) {
      const { batch, rows } = randomBatch(random, schema, 200);
      const expected = [];
      for (let part = random.pick([2, 5, 140]); part > 0; part--) {
        const start = random.int(0, 199);
        const end = Math.min(200, start + random.pick([1, 3, 8, 90]));
        const messages = [];
        encoder.selfContained(take(batch.slice(start, end), schema).batches[0], messages);
        const output = written(messages);
        expect(joiner.add(output, 0, output.bytes.length, end - start + 1)).toBe(false);
        if (joiner.add(output, 0, output.bytes.length, end - start)) expected.push(...rows.slice(start, end));
      }
      const steps = joiner.take((bytes) => new Uint8Array(bytes).fill(0xee));
      let step = steps.next();
      while (!step.done) step = steps.next();
      expect(rowsOf({ spec, batches: [step.value] })).toEqual(expected);
      joined += expected.length;
    }
  });
  expect(joined).toBeGreaterThan(100_000);
});
