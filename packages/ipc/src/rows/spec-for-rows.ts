import { TableSpec } from '../schema/spec.ts';
import { checkIsArray, errorAt, notARow } from './bad-value.ts';
import { isSame, rowContents } from './infer-fields.ts';
import { isRecord } from './kind.ts';
import { DEFAULT_RULES } from './rules.ts';
import { checkValueLimits } from './value-limits.ts';

/**
 * Infers the schema of `rows`. Given `base`, it returns the smallest extension of it that the rules allow: new keys
 * become nullable fields at the end, `Null` fields get a type, fields that hold a null become nullable, and types grow.
 * It returns `base` itself if no change is needed. A value that no allowed change would make fit is left for `encodeRows`
 * to refuse.
 */
export function specForRows(rows: readonly object[], base?: TableSpec, rules = DEFAULT_RULES): TableSpec {
  checkIsArray(rows);
  checkValueLimits(rows);
  const contents = rowContents(base, rules);
  for (let row = 0; row < rows.length; row++) {
    try {
      if (!isRecord(rows[row])) throw notARow(row, rows[row]);
      contents.observe(rows[row], row);
    } catch (thrown) {
      throw errorAt(row, thrown);
    }
  }
  const fields = contents.fields();
  return base && isSame(fields, base.columns) ? base : new TableSpec(fields, base?.metadata);
}
