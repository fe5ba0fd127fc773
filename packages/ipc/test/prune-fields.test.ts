import { Int8, Struct, Type } from 'apache-arrow';
import { expect, test } from 'vitest';
import { pruneFields } from '../src/index.ts';
import { rowsOf, take } from './support/codec.ts';
import { randomBatch, randomSchema } from './support/model.ts';
import { forSeeds } from './support/random.ts';
import { columnOf, field } from './support/tables.ts';

function pruneMembers(fields, values, parent, keep) {
  return fields.flatMap((member, at) => {
    const path = [...parent, member.name];
    return keep(path) ? [pruneValue(member, values[at], path, keep)] : [];
  });
}

function pruneValue({ type: outer, metadata }, value, path, keep) {
  const type = outer.dictionary ?? outer;
  if (value === null || metadata.has('ARROW:extension:name')) return value;
  if (type.typeId === Type.Struct) return pruneMembers(type.children, value, path, keep);
  if (type.typeId === Type.Map)
    return value.map(([key, item]) => [key, pruneValue(type.children[0].type.children[1], item, path, keep)]);
  return Array.isArray(value) ? value.map((item) => pruneValue(type.children[0], item, path, keep)) : value;
}

test('leaves the values of the fields that are kept', () =>
  forSeeds(400, (random) => {
    const schema = randomSchema(random);
    const { spec, batches } = take(randomBatch(random, schema, 6).batch);
    const answers = new Map();
    const keep = (path) => {
      if (path.length > 1) expect(answers.get(JSON.stringify(path.slice(0, -1)))).toBe(true);
      if (!answers.has(JSON.stringify(path)))
        answers.set(JSON.stringify(path), random.chance(path.length > 1 ? 0.6 : 0.9));
      return answers.get(JSON.stringify(path));
    };
    const pruned = pruneFields(spec, keep);
    expect(pruned.spec === spec).toBe(![...answers.values()].includes(false));
    expect(rowsOf({ spec: pruned.spec, batches: batches.map(pruned.prune) })).toEqual(
      rowsOf({ spec, batches }).map((row) => pruneMembers(schema.fields, row, [], keep)),
    );
  }));

test('copies no data', () => {
  const { spec, batches } = take(
    columnOf([{ x: 1, y: 2 }], new Struct([field('x', new Int8()), field('y', new Int8())])),
  );
  const { columns } = pruneFields(spec, (path) => path.join() !== 'a,x').prune(batches[0]);
  expect(columns[0].children[0]).toBe(batches[0].columns[0].children[1]);
});
