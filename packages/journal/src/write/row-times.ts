import { hasCode, JournalError, type RowCheck } from '@arrow-journal/ipc';
import type { Time, TimeAxis } from '../time/axis.ts';
import type { TimeValue } from '../time/value.ts';

/** The time at or before which rows are refused. */
export interface LateLimit {
  readonly axis: TimeAxis;
  readonly watermark: TimeValue;
}

function isLate(time: unknown, { axis, watermark }: LateLimit): boolean {
  try {
    return axis.parse('time', time as Time, 'up') <= watermark;
  } catch (error) {
    // The value is no time, which the encoder explains.
    if (hasCode(error, 'INVALID_OPTION')) return false;
    throw error;
  }
}

/** Checks the time of one plain object, before it is encoded and can change the schema. */
export function timeCheck(column: string | undefined, limit?: LateLimit): RowCheck {
  if (column === undefined) return () => {};
  return (record, row) => {
    const time = Object.hasOwn(record, column) ? record[column] : undefined;
    if (time === null || time === undefined || Number.isNaN(time)) {
      const cause = `The time column "${column}" is ${time ?? 'null'} in row ${row}.`;
      throw new JournalError('INVALID_INPUT', `${cause} Every row needs a time.`, { row, column });
    }
    if (!limit || !isLate(time, limit)) return;
    const cause = `Row ${row} has a "${column}" at or before the watermark ${limit.watermark}.`;
    throw new JournalError('LATE_DATA', `${cause} Open the journal with late: 'accept' to keep such rows.`, {
      row,
      column,
    });
  };
}
