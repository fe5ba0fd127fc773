import { type DataType, DateUnit, TimeUnit, Type } from 'apache-arrow';
import { parametersOf } from '../schema/types.ts';

export const SECONDS_PER_DAY = 86_400;

/** A unit in which a column counts time. */
export interface CountUnit {
  /** The plural, for messages. */
  readonly name: string;
  /** The length of one unit. */
  readonly nanoseconds: bigint;
}

/** The unit of a 32-bit date. */
export const DAYS: CountUnit = { name: 'days', nanoseconds: 86_400_000_000_000n };

/** Arrow's time units, indexed by `TimeUnit`. A unit is 10 ** -`scale` seconds. */
export const TIME_UNITS = [
  { name: 'seconds', symbol: 's', scale: 0, nanoseconds: 1_000_000_000n },
  { name: 'milliseconds', symbol: 'ms', scale: 3, nanoseconds: 1_000_000n },
  { name: 'microseconds', symbol: 'us', scale: 6, nanoseconds: 1000n },
  { name: 'nanoseconds', symbol: 'ns', scale: 9, nanoseconds: 1n },
] as const;

/** The unit of a date, timestamp, time or duration type. Returns undefined for any other type. */
export function countUnitOf(type: DataType): CountUnit | undefined {
  const { unit } = parametersOf(type);
  switch (type.typeId) {
    case Type.Date:
      return unit === DateUnit.DAY ? DAYS : TIME_UNITS[TimeUnit.MILLISECOND];
    case Type.Timestamp:
    case Type.Time:
    case Type.Duration:
      return TIME_UNITS[unit];
    default:
      return undefined;
  }
}
