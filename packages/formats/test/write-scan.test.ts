import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { workbench } from '../../journal/test/support/workbench.ts';
import { readBatches, writeBatches } from '../src/index.ts';

test('an empty time window of some columns is written as a file with those columns', async () => {
  const { open, root } = workbench();
  const journal = await open({ timeColumn: 'time' });
  await journal.appendRows([{ time: 1, a: 'x', b: true }]);
  const scan = journal.read({ columns: ['b', 'a'], since: 2 });
  for (const name of ['out.csv', 'out.arrow', 'out.parquet']) await writeBatches(join(root, name), scan);
  expect(readFileSync(join(root, 'out.csv'), 'utf8')).toBe('b,a\n');
  expect(tableFromIPC(readFileSync(join(root, 'out.arrow'))).schema.names).toEqual(['b', 'a']);
  let rows = 0;
  for await (const batch of readBatches(join(root, 'out.parquet'))) rows += batch.numRows;
  expect(rows).toBe(0);
});

test('a json column keeps its values through Parquet', async () => {
  const { open, root } = workbench();
  const [journal, copy] = [await open({ schema: { attrs: 'json' } }), await open({}, join(root, 'copy'))];
  const rows = [{ attrs: {} }, { attrs: 'text' }, { attrs: [1, { a: null }] }, { attrs: null }];
  await journal.appendRows(rows);
  await writeBatches(join(root, 'out.parquet'), journal.read());
  await copy.import(readBatches(join(root, 'out.parquet')));
  expect(await copy.read().toRows()).toEqual(rows);
});
