import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withCodecs } from '../src/index.ts';
import { rowsOf, take } from './support/codec.ts';
import { describeGold } from './support/gold.ts';
import { plainSchema } from './support/model.ts';

describeGold('decoding the Arrow integration files', (gold) => {
  test.each(['streamPath', 'filePath'])('%s', async (form) => {
    const bytes = readFileSync(gold[form]);
    const input = await withCodecs(() => take(bytes));
    expect({ schema: plainSchema(input.spec.toSchema()), rows: rowsOf(input) }).toEqual(gold.expected(gold[form]));
  });
});
