import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Field, Float64, Int32, Int64, Schema, Struct, TimestampMillisecond, TimestampNanosecond } from 'apache-arrow';
import { expect, test } from 'vitest';
import { mergeJournals } from '../src/public.ts';
import { columnOf, expectRefusal, objectsOf, range, SMALL, workbench } from './support/workbench.ts';

function workers() {
  const bench = workbench({ sizes: SMALL });
  async function worker(name, options, rows, appendOptions = {}) {
    const journal = await bench.open(options, join(bench.root, name));
    await journal.appendRows(rows.slice(0, rows.length >> 1));
    await journal.checkpoint();
    await journal.appendRows(rows.slice(rows.length >> 1), {
      source: { id: name, sequence: 0, done: true },
      ...appendOptions,
    });
    await journal.close();
    return join(bench.root, name);
  }
  return { ...bench, worker };
}

const contentOf = (directory) =>
  readdirSync(directory, { recursive: true }).map((name) => [
    name,
    statSync(join(directory, name)).isFile() && readFileSync(join(directory, name), 'hex'),
  ]);

test('journals merge in time order, with their sources and the lowest watermark, and are not touched', async () => {
  const { worker, directory, open } = workers();
  const rowsOf = (name) => range(0, 200).map((at) => ({ time: (at * 37 + name.length) % 101, name }));
  const names = ['a', 'bb', 'ccc'];
  const inputs = await Promise.all(
    names.map((name) => worker(name, { timeColumn: 'time' }, rowsOf(name), { watermark: 10 - name.length })),
  );
  const before = inputs.map(contentOf);
  const progress = [];
  expect(await mergeJournals(directory, inputs, { onProgress: (each) => progress.push(each) })).toEqual({
    rows: 600,
    sources: 3,
  });
  const merged = await open();
  expect(await objectsOf(merged.read())).toEqual(names.flatMap(rowsOf).sort((a, b) => a.time - b.time));
  expect([[...merged.sources()].map(({ id }) => id), merged.stats(), progress.at(-1)]).toMatchObject([
    names,
    { timeColumn: 'time', watermark: 7 },
    { rows: 600, totalRows: 600 },
  ]);
  expect(inputs.map(contentOf)).toEqual(before);
});

test('without a time column they follow each other, with the columns of all', async () => {
  const { worker, directory, open } = workers();
  await mergeJournals(directory, [
    await worker('a', {}, [{ n: 2, a: 'x' }]),
    await worker('b', {}, [{ b: true, n: 1 }]),
  ]);
  expect(await objectsOf((await open()).read())).toEqual([
    { n: 2, a: 'x', b: null },
    { n: 1, a: null, b: true },
  ]);
});

test('a nested null that only one input allows is kept', async () => {
  const { worker, directory, open } = workers();
  const schemaOf = (nullable) => ({
    schema: new Schema([new Field('p', new Struct([new Field('x', new Float64(), nullable)]))]),
  });
  await mergeJournals(directory, [
    await worker('a', schemaOf(false), [{ p: { x: 1 } }]),
    await worker('b', schemaOf(true), [{ p: { x: null } }]),
  ]);
  expect((await columnOf((await open()).read(), 'p')).map((p) => p.x)).toEqual([1, null]);
});

test('conflicts are named, and a merge that failed can be run again', async () => {
  const { worker, directory, open } = workers();
  const a = await worker('a', { timeColumn: 'n' }, [{ n: 1, v: 1 }]);
  const shared = await worker('shared', { timeColumn: 'n' }, [{ n: 2, v: 1 }], { source: { id: 'a', sequence: 0 } });
  await expectRefusal(
    mergeJournals(directory, [a, shared]),
    'CONFLICT',
    /"a" is at sequence 0 in .*a and 0 in .*shared/,
  );
  await expectRefusal(mergeJournals(directory, [a, a]), 'CONFLICT', /copies of one journal/);
  await expectRefusal(mergeJournals(a, [a]), 'CONFLICT', /both an input and the output/);
  await expectRefusal(mergeJournals(shared, [a]), 'CONFLICT', /holds a journal already/);
  await expectRefusal(mergeJournals(directory, [a, await worker('plain', {}, [{ n: 1 }])]), 'CONFLICT', /ordered by/);
  await expectRefusal(mergeJournals(directory, [a, `${a}-missing`]), 'NOT_FOUND');
  await expectRefusal(
    mergeJournals(directory, [a, await worker('text', { timeColumn: 'n' }, [{ n: 1, v: 'x' }])]),
    'SCHEMA_MISMATCH',
    /text does not fit.*"v"/,
  );
  await mergeJournals(directory, [a]);
  expect(await columnOf((await open()).read())).toEqual([1]);
});

test('a narrower time column joins a wider one', async () => {
  const { worker, directory, open } = workers();
  const optionsOf = (type) => ({ schema: new Schema([new Field('n', type)]), timeColumn: 'n' });
  await mergeJournals(directory, [
    await worker('a', optionsOf(new Int64()), [{ n: 5n }]),
    await worker('b', optionsOf(new Int32()), [{ n: -1 }]),
  ]);
  expect(await columnOf((await open()).read())).toEqual([-1n, 5n]);
});

test('struct fields are united, whichever input has them', async () => {
  const { worker, root, open } = workers();
  const inputs = [await worker('a', {}, [{ p: { x: 1 } }]), await worker('b', {}, [{ p: { x: 2, y: 3 } }])];
  await mergeJournals(join(root, 'merged'), inputs);
  const places = await columnOf((await open({}, join(root, 'merged'))).read(), 'p');
  expect(places.map((p) => p.toJSON())).toEqual([
    { x: 1, y: null },
    { x: 2, y: 3 },
  ]);
});

test('an input without rows still counts for the time column and the watermark', async () => {
  const { worker, root, open } = workers();
  const optionsOf = (type) => ({ schema: new Schema([new Field('n', type)]), timeColumn: 'n' });
  const full = await worker('full', optionsOf(new TimestampMillisecond()), [{ n: 5 }], { watermark: 5 });
  const finer = await worker('finer', optionsOf(new TimestampNanosecond()), [], { watermark: 1 });
  const blank = await worker('blank', { timeColumn: 'n' }, []);
  async function statsOfMerged(...inputs) {
    const output = join(root, `merged-${inputs.length}`);
    await mergeJournals(output, inputs);
    return (await open({}, output)).stats();
  }
  await expectRefusal(statsOfMerged(full, finer), 'SCHEMA_MISMATCH', /finer does not fit.*time column/);
  expect(await statsOfMerged(full, blank)).toMatchObject({ rows: 1, watermark: undefined });
  expect(await statsOfMerged(blank)).toMatchObject({ rows: 0, timeColumn: 'n' });
});

test('a struct field that one input gained later allows nulls, though the first input forbids them', async () => {
  const { worker, root, open } = workers();
  const fields = ['x', 'y'].map((name) => new Field(name, new Float64(), false));
  const schema = new Schema([new Field('p', new Struct(fields))]);
  const strict = await worker('strict', { schema }, [{ p: { x: 1, y: 2 } }]);
  const grown = await worker('grown', { evolveSchema: true }, [{ p: { x: 3 } }, { p: { x: 4, y: 5 } }]);
  await mergeJournals(join(root, 'merged'), [strict, grown]);
  const places = await columnOf((await open({}, join(root, 'merged'))).read(), 'p');
  expect(places.map((p) => p.y)).toEqual([2, null, 5]);
});

test('an input may be an open journal, which stays open', async () => {
  const { worker, root, open } = workers();
  const live = await open();
  await live.appendRows([{ n: 1 }]);
  await mergeJournals(join(root, 'merged'), [live, await worker('closed', {}, [{ n: 2 }])]);
  expect(await columnOf((await open({}, join(root, 'merged'))).read())).toEqual([1, 2]);
  expect(await live.appendRows([{ n: 3 }])).toMatchObject({ offset: 1 });
});
