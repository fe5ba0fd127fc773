import { Field, Schema, tableFromArrays, tableFromJSON, Utf8 } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { expectRefusal, workbench } from './support/workbench.ts';

/** Makes a journal with the rows, and returns the function that opens it again. */
async function stored(rows, options) {
  const { open } = workbench();
  const journal = await open(options);
  await journal.appendRows(rows);
  await journal.close();
  return open;
}

describe('the option schema, for an existing journal', () => {
  test('is checked although it leaves out the time column', async () => {
    const options = { timeColumn: 't', evolveSchema: true };
    const open = await stored([{ t: 1, v: 'a' }], options);
    await expectRefusal(open({ ...options, schema: { v: 'int32' } }), 'SCHEMA_MISMATCH', /"v" is Int32.*Utf8/);
    expect(await (await open({ ...options, schema: { v: 'string' } })).read().toRows()).toEqual([{ t: 1, v: 'a' }]);
  });

  test('cannot declare json where the journal has plain text', async () => {
    const open = await stored([{ v: 'a', l: ['b'] }]);
    await expectRefusal(open({ schema: { v: 'json' } }), 'SCHEMA_MISMATCH', /"v" has the type json/);
    await expectRefusal(open({ schema: { l: 'list(json)' } }), 'SCHEMA_MISMATCH', /"l" has the type json/);
    const own = new Field('v', new Utf8(), true, new Map([['ARROW:extension:name', 'arrow.json']]));
    expect(await (await open({ schema: new Schema([own]) })).read().toRows()).toEqual([{ v: 'a', l: ['b'] }]);
  });

  const ways = [
    ['appendRows', (journal) => journal.appendRows([{ n: 2, attrs: { a: 1 } }])],
    ['append', (journal) => journal.append(tableFromJSON([{ n: 2, attrs: '{"a":1}' }]))],
    ['import', (journal) => journal.import([tableFromJSON([{ n: 2, attrs: '{"a":1}' }])])],
  ];
  describe.each([
    ['a new column, with evolveSchema', { n: 1 }, true],
    ['a Null column', { n: 1, attrs: null }, false],
  ])('gives its type to %s', (_, first, evolveSchema) => {
    test.each(ways)('in %s', async (_, add) => {
      const open = await stored([first]);
      const options = { schema: { n: 'float64', attrs: 'json' }, evolveSchema };
      const journal = await open(options);
      await add(journal);
      await journal.close();
      expect(await (await open(options)).read().toRows()).toEqual([
        { n: 1, attrs: null },
        { n: 2, attrs: { a: 1 } },
      ]);
    });
  });

  test('still fits after a widening, and says what to do after a drop', async () => {
    const schema = { n: 'int8', gone: 'string' };
    const open = await stored([{ n: 1000, gone: 'x' }], { schema, widenTypes: true });
    const journal = await open({ schema });
    await journal.dropColumns(['gone']);
    await journal.close();
    await expectRefusal(open({ schema }), 'SCHEMA_MISMATCH', /"gone".*not in the journal. If it was dropped, remove/);
    expect(await (await open({ schema, evolveSchema: true })).read().toRows()).toEqual([{ n: 1000 }]);
  });
});

describe('without evolveSchema, a Null field', () => {
  const empty = { v: null, s: { x: null }, l: [] };
  const full = { v: 'a', s: { x: { deep: 1 } }, l: [1] };

  test.each([
    ['appendRows', (journal) => journal.appendRows([full])],
    ['skipBadRows', (journal) => journal.appendRows([{ v: 1, other: 1 }, full], { skipBadRows: true })],
    ['append', (journal) => journal.append(tableFromJSON([full]))],
  ])('gets the type of its first values in %s', async (_, add) => {
    const open = await stored([empty]);
    const journal = await open();
    await add(journal);
    await expectRefusal(journal.appendRows([{ v: 1 }]), 'SCHEMA_MISMATCH', /"v"/);
    await journal.close();
    expect(await (await open()).read().toRows()).toEqual([empty, full]);
  });

  test('lets no other change in with it', async () => {
    const journal = await (await stored([empty]))({ maxFields: 6 });
    await expectRefusal(journal.appendRows([{ v: 'a', other: 1 }]), 'SCHEMA_MISMATCH', /"other"/);
    await expectRefusal(journal.appendRows([{ s: { x: 1, y: 1 } }]), 'SCHEMA_MISMATCH', /"s.y"/);
    await expectRefusal(journal.append(tableFromArrays({ v: ['a'], other: [1] })), 'SCHEMA_MISMATCH', /"other"/);
    await expectRefusal(journal.appendRows([{ v: { a: 1, b: 2 } }]), 'TOO_LARGE');
    await expectRefusal(journal.append(tableFromJSON([{ v: { a: 1, b: 2 } }])), 'TOO_LARGE');
    expect(String(journal.schema.fields[0].type)).toBe('Null');
  });
});
