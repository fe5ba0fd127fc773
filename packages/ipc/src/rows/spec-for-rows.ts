import { fieldCounter } from '../base/limits.ts';
import { TableSpec } from '../schema/spec.ts';
import { checkIsArray, errorAt, notARow } from './bad-value.ts';
import { isSame, RecordContents } from './infer-fields.ts';
import { isRecord } from './kind.ts';
import { checkValueLimits } from './value-limits.ts';

/**
 * Infers the schema of `rows`. Given `base`, it returns the smallest extension of it: new keys become nullable fields
 * at the end, `Null` fields get a type, and fields that hold a null become nullable. It returns `base` itself if no
 * change is needed. A value that conflicts with a type in `base` is left for `encodeRows` to refuse.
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
