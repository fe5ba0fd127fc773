import { Field, Int32, List, Schema, Struct, Table, tableFromIPC, tableToIPC, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { expectRefusal, workbench } from './support/workbench.ts';

const extension = (name) => new Map([['ARROW:extension:name', name]]);
const pointType = (metadata?) => new Struct([new Field('x', new Int32(), true, metadata)]);
const numbers = () => new Table({ n: vectorFromArray([1], new Int32()) });
const withExtension = (name) =>
  new Table(new Schema([new Field('n', new Int32(), true, extension(name))]), numbers().batches);

function metadataOf({ metadata, fields }) {
  const ofField = (field) => [[...field.metadata], (field.type.children ?? []).map(ofField)];
  return [[...metadata], fields.map(ofField)];
}

test.each(['append', 'import'])('%s keeps the metadata that a table has and its batches lack', async (method) => {
  const { batches } = new Table({
    n: vectorFromArray([1], new Int32()),
    point: vectorFromArray([{ x: 1 }], pointType()),
  });
  const fields = [
    new Field('n', new Int32(), true, extension('my.unit')),
    new Field('point', pointType(new Map([['unit', 'mm']])), true),
  ];
  const table = new Table(new Schema(fields, new Map([['origin', 'survey']])), batches);
  const journal = await workbench().open();
  await journal[method](table);
  const { schema } = await journal.read().toTable();
  expect(metadataOf(schema)).toEqual(metadataOf(table.schema));
  expect(metadataOf(schema)).toEqual(metadataOf(tableFromIPC(tableToIPC(table)).schema));
});

test('an extension type counts, whether the table or one of its batches names it', async () => {
  const journal = await workbench().open();
  const [metres, feet] = ['metres', 'feet'].map((name) => tableFromIPC(tableToIPC(withExtension(name))));
  await journal.append(metres);
  await expectRefusal(journal.append(withExtension('feet')), 'SCHEMA_MISMATCH', /feet/);
  await expectRefusal(journal.append(new Table([...metres.batches, ...feet.batches])), 'SCHEMA_MISMATCH', /feet/);
  expect(await journal.append(withExtension('metres'))).toMatchObject({ offset: 1 });
});

test("a table that shares its batches' fields keeps its own schema metadata", async () => {
  const { batches } = numbers();
  const journal = await workbench().open();
  await journal.append(new Table(new Schema(batches[0].schema.fields, new Map([['origin', 'survey']])), batches));
  expect([...journal.schema.metadata]).toEqual([['origin', 'survey']]);
});

test('evolution leaves the storage of an extension type alone', async () => {
  const pointsOf = (...names) => {
    const type = new List(new Field('item', new Struct(names.map((name) => new Field(name, new Int32(), false)))));
    const { batches } = new Table({ path: vectorFromArray([[{ x: 1, y: 2, z: 3 }]], type) });
    return new Table(new Schema([new Field('path', type, true, extension('my.path'))]), batches);
  };
  const journal = await workbench().open({ evolveSchema: true });
  await journal.append(pointsOf('x', 'y'));
  await expectRefusal(journal.append(pointsOf('x', 'y', 'z')), 'SCHEMA_MISMATCH', /\.z"/);
  await expectRefusal(journal.append(pointsOf('x')), 'SCHEMA_MISMATCH', /\.y"/);
});
