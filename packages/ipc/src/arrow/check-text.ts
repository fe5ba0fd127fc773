import { isAscii, isUtf8 } from 'node:buffer';
import { malformed } from '../base/error.ts';
import type { Column } from '../column/column.ts';
import type { ColumnSpec } from '../schema/spec.ts';

export function isPlainAscii(bytes: Uint8Array): boolean {
  if (bytes.length > 160) return isAscii(bytes);
  let seen = 0;
  for (let at = 0; at < bytes.length; at++) seen |= bytes[at]!;
  return seen < 0x80;
}

function startsOnCharacters({ length, offsets, values }: Column): boolean {
  for (let row = 1; row < length; row++) if (((values[offsets[row]!] ?? 0) & 0xc0) === 0x80) return false;
  return true;
}

/**
 * Throws if a non-null value is not valid UTF-8. Returns false if the only invalid bytes are in null rows, and true if
 * there are none. Null rows matter because other Arrow readers refuse a whole file for invalid bytes even there.
 */
export function checkText(spec: ColumnSpec, column: Column): boolean {
  const { offsets, values } = column;
  if (isPlainAscii(values) || (isUtf8(values) && startsOnCharacters(column))) return true;
  for (let row = 0; row < column.length; row++) {
    if (column.isValid(row) && !isUtf8(values.subarray(offsets[row], offsets[row + 1]))) {
      throw malformed(`row ${row} of column "${spec.path}" is not valid UTF-8`);
    }
  }
  return false;
}
