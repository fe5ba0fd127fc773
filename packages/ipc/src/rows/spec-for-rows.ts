import { fieldCounter } from '../base/limits.ts';
import { TableSpec } from '../schema/spec.ts';
import { checkIsArray, errorAt, notARow } from './bad-value.ts';
import { isSame, RecordContents } from './infer-fields.ts';
import { isRecord } from './kind.ts';
import { checkValueLimits } from './value-limits.ts';

/**
 * The schema that all of `rows` imply. Given `base`, it is the least extension of that: new keys become nullable
 * fields at the end, `Null` fields get a type, and fields that meet a null become nullable. It is `base` itself if
 * that needs no change. A value at odds with a type of `base` is left for `encodeRows` to refuse.
 */
export function specForRows(rows: readonly object[], base?: TableSpec): TableSpec {
  checkIsArray(rows);
  checkValueLimits(rows);
  const contents = new RecordContents(base?.columns ?? [], { path: '', depth: 0, count: fieldCounter() });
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
