// Rows that use few fields of a wide schema are stored with only those. That must not change what is accepted or read.
import { Field, FixedSizeList, Float64, List, Map_, Schema, Struct, Utf8 } from 'apache-arrow';
import { expect, test } from 'vitest';
import { forSeeds } from '../../ipc/test/support/random.ts';
import { expectRefusal, range, workbench } from './support/workbench.ts';

const field = (name, type, nullable = true) => new Field(name, type, nullable);
const padding = (count) => range(0, count).map((at) => field(`p${at}`, new Utf8()));
const point = new Struct([field('x', new Float64()), field('y', new Utf8())]);
const schema = new Schema([
  field('id', new Float64()),
  field('s', point),
  field('l', new List(field('item', point))),
  field('pair', new FixedSizeList(1, field('item', point))),
  ...padding(60),
]);
const nulls = Object.fromEntries(schema.fields.map(({ name }) => [name, null]));

test('explicit nulls are stored, and take no more room than missing keys', async () => {
  const journal = await workbench().open({ schema });
  const bytesOf = async (rows) => {
    const before = journal.stats().appendedBytes;
    await journal.appendRows(rows);
    return journal.stats().appendedBytes - before;
  };
  await journal.appendRows([{ id: 1, p3: null, s: { x: 1, y: null }, l: [{ x: null, y: 'a' }, null] }]);
  const rows = await journal.read().toRows();
  expect(rows).toEqual([{ ...nulls, id: 1, s: { x: 1, y: null }, l: [{ x: null, y: 'a' }, null] }]);
  expect(await bytesOf(rows)).toBe(await bytesOf([{ id: 1, s: { x: 1 }, l: [{ y: 'a' }, null] }]));
  expect(await journal.read().toRows()).toEqual([rows[0], rows[0], rows[0]]);
});

test.each([
  [{ id: 1, z: null }, 'z'],
  [{ s: { x: 1, z: null } }, 's.z'],
  [{ l: [{ z: null }] }, 'l.item.z'],
  [{ pair: [{ z: null }] }, 'pair.item.z'],
])('the unknown key in %j is refused although it is null, or added with evolveSchema', async (row, path) => {
  const journal = await workbench().open({ schema });
  await expectRefusal(journal.appendRows([row]), 'SCHEMA_MISMATCH', new RegExp(`"${path}".*no such column`));
  const evolving = await workbench().open({ schema, evolveSchema: true });
  await evolving.appendRows([row]);
  expect(await evolving.read().toRows()).toMatchObject([row]);
});

class Instance {}

function randomFields(random, count, depth) {
  return range(0, count).map((at) => field(`f${at}`, randomType(random, depth), !random.chance(0.05)));
}

function randomType(random, depth) {
  if (depth === 0 || random.chance(0.6)) return random.pick([new Float64(), new Utf8()]);
  const struct = new Struct(randomFields(random, random.int(1, 8), depth - 1));
  const entries = new Struct([field('key', new Utf8(), false), field('value', struct)]);
  return random.pick([struct, struct, new List(field('item', struct)), new Map_(field('entries', entries, false))]);
}

/** Returns an object, and what reading it gives. What makes it a bad row is added to `faults`. */
function randomRecord(random, fields, faults) {
  const given = {};
  const read = {};
  const nullChance = random.pick([0, 0.2, 1]);
  for (const { name, type, nullable } of fields) {
    const isFault = !nullable && random.chance(0.05);
    if (isFault) faults.push(name);
    read[name] = null;
    if (nullable ? random.chance(0.08) : !isFault) [given[name], read[name]] = randomValue(random, type, faults);
    else if (random.chance(nullChance)) given[name] = random.pick([null, null, undefined]);
  }
  if (random.chance(0.04)) {
    given.unknown = random.pick([null, 1]);
    faults.push('unknown');
  }
  const isInstance = Object.keys(given).length > 0 && random.chance(0.2);
  return [isInstance ? Object.assign(new Instance(), given) : given, read];
}

function randomValue(random, type, faults) {
  if (type instanceof Struct) return randomRecord(random, type.children, faults);
  if (!type.children?.length) return Array(2).fill(type instanceof Utf8 ? `t${random.int(0, 99)}` : random.int(0, 99));
  const isMap = type instanceof Map_;
  const item = isMap ? type.children[0].type.children[1] : type.children[0];
  const items = range(0, random.int(0, 3)).map(() =>
    random.chance(0.3) ? [null, null] : randomValue(random, item.type, faults),
  );
  return [0, 1].map((side) =>
    isMap ? new Map(items.map((pair, at) => [`k${at}`, pair[side]])) : items.map((pair) => pair[side]),
  );
}

test('sparse rows of random wide schemas are accepted, refused and read as a plain model says', async () => {
  await forSeeds(8, async (random) => {
    const fields = randomFields(random, random.int(20, 40), 2);
    const { open } = workbench();
    const journal = await open({ schema: new Schema(fields), durability: 'relaxed' });
    const expected = [];
    for (let call = 0; call < 20; call++) {
      const made = range(0, random.int(1, 3)).map(() => {
        const faults = [];
        const [given, read] = randomRecord(random, fields, faults);
        return { given, read, isBad: faults.length > 0 };
      });
      const rows = made.map(({ given }) => given);
      const bad = [...made.keys()].filter((at) => made[at].isBad);
      if (bad.length > 0) await expectRefusal(journal.appendRows(rows), 'SCHEMA_MISMATCH');
      const skipBadRows = bad.length > 0 || random.chance(0.3);
      const { rejected = [] } = await journal.appendRows(rows, { skipBadRows });
      expect(rejected.map(({ row }) => row)).toEqual(bad);
      expected.push(...made.filter(({ isBad }) => !isBad).map(({ read }) => read));
    }
    for (const row of (await journal.read().toRows()).slice(0, 5)) await journal.appendRows([row]);
    expected.push(...expected.slice(0, 5));
    expect(await journal.read().toRows()).toEqual(expected);
    await journal.checkpoint();
    await journal.close();
    expect(await (await open()).read().toRows()).toEqual(expected);
  });
});
