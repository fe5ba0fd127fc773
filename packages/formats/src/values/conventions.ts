import { DATE_ORDERS, EPOCH_UNITS, type InputSettings } from '../base/options.ts';
import { COMMA, NumberText, POINT, scanGrouped } from './number.ts';
import { AMBIGUOUS_DATE, AMBIGUOUS_NUMBER, type Problem } from './problem.ts';
import { ANY_ORDER, DAY_FIRST, TimeText, YEAR_FIRST } from './time.ts';

export type Mark = typeof POINT | typeof COMMA;

const NOT_A_NUMBER: Problem = { reason: 'is not a number.' };
const NOT_A_DATE: Problem = { reason: 'is not a date.' };
const OTHER_ORDER: Problem = { reason: 'has its day and month in another order than the other dates.' };

/**
 * What is known of how one input writes numbers and dates. Its `read` methods parse a value into `number` or `time`.
 */
export class Conventions {
  readonly number = new NumberText();
  readonly time = new TimeText();
  /** The delimiter of a CSV input. It is undefined for JSON. */
  readonly delimiter: string | undefined;
  readonly givenMark: Mark | undefined;
  readonly givenOrders: number;
  /** A `TimeUnit`. */
  readonly epochUnit: number | undefined;
  mark: Mark | undefined;
  /** Whether 1.234 is taken for a fraction while `mark` is unknown. */
  assumesPoint: boolean;
  /** The set of date orders that are still possible. It is empty if the input mixes orders. */
  orders: number;
  /** True once the input has been profiled. Only then is an ambiguous date with dots assumed to be day first. */
  isResolved = false;
  #hasAssumedDayFirst = false;

  constructor({ decimal, dateOrder, epochUnit }: Omit<InputSettings, 'types'>, delimiter?: string) {
    this.delimiter = delimiter;
    this.givenMark = decimal && (decimal === '.' ? POINT : COMMA);
    this.givenOrders = dateOrder ? 1 << DATE_ORDERS.indexOf(dateOrder) : ANY_ORDER;
    this.epochUnit = epochUnit && EPOCH_UNITS.indexOf(epochUnit);
    this.mark = this.givenMark;
    this.assumesPoint = delimiter === ',';
    this.orders = this.givenOrders;
  }

  /** Parses a number in JSON syntax. */
  readPlainNumber(bytes: Buffer, start: number, end: number): Problem | undefined {
    return this.number.scan(bytes, start, end) && this.number.mark !== COMMA ? undefined : NOT_A_NUMBER;
  }

  /** Parses a number as people write it, with either decimal mark and optional thousands separators. */
  readNumber(bytes: Buffer, start: number, end: number): Problem | undefined {
    const { number, mark, givenMark } = this;
    // If the delimiter is a comma, accepting a decimal comma would make every earlier 1.234 ambiguous.
    const withComma = this.delimiter === ',' && !givenMark ? AMBIGUOUS_NUMBER : undefined;
    if (number.scan(bytes, start, end)) {
      if (number.mark === COMMA && !number.couldBeGrouped && withComma) return withComma;
      if (number.mark === 0 || number.mark === mark || !(number.couldBeGrouped || givenMark)) return undefined;
      if (!mark) return number.mark === POINT && this.assumesPoint ? undefined : AMBIGUOUS_NUMBER;
    }
    const text = bytes.toString('utf8', start, end);
    if (mark && scanGrouped(number, text, mark)) return undefined;
    if (givenMark) return NOT_A_NUMBER;
    const fitsComma = scanGrouped(number, text, COMMA);
    if (!scanGrouped(number, text, POINT)) return fitsComma ? withComma : NOT_A_NUMBER;
    return fitsComma && /[.,]/.test(text) ? AMBIGUOUS_NUMBER : undefined;
  }

  /** Parses a date or timestamp. A date that is valid in only one order fixes the order for the dates after it. */
  readTime(text: string): Problem | undefined {
    const { time } = this;
    if (!time.scan(text, this.orders || ANY_ORDER)) return time.scan(text, ANY_ORDER) ? OTHER_ORDER : NOT_A_DATE;
    // A leading two-digit year is rarer than a mistyped day, as in 31.04.26, so that order is never inferred from the
    // data.
    const isUnlikely = time.order === YEAR_FIRST && this.givenOrders === ANY_ORDER;
    if (time.isAmbiguous || isUnlikely || (time.assumesDayFirst && !this.isResolved)) return AMBIGUOUS_DATE;
    if (this.#hasAssumedDayFirst && !(time.orders & DAY_FIRST) && text.includes('.')) return OTHER_ORDER;
    this.#hasAssumedDayFirst ||= time.assumesDayFirst;
    this.orders &= time.orders;
    return undefined;
  }
}
