import { DATE_ORDERS, EPOCH_UNITS, type InputSettings } from '../base/options.ts';
import { COMMA, NumberText, POINT, scanGrouped } from './number.ts';
import { AMBIGUOUS_DATE, AMBIGUOUS_NUMBER, type Problem } from './problem.ts';
import { ANY_ORDER, DAY_FIRST, TimeText, YEAR_FIRST } from './time.ts';

export type Mark = typeof POINT | typeof COMMA;

const NOT_A_NUMBER: Problem = { reason: 'is not a number.' };
const NOT_A_DATE: Problem = { reason: 'is not a date.' };
const OTHER_ORDER: Problem = { reason: 'has its day and month in another order than the other dates.' };

/** How one input writes numbers and dates, as far as that is known. It reads them into `number` and `time`. */
export class Conventions {
  readonly number = new NumberText();
  readonly time = new TimeText();
  /** Of a CSV file. */
  readonly delimiter: string | undefined;
  readonly givenMark: Mark | undefined;
  readonly givenOrders: number;
  /** A `TimeUnit`. */
  readonly epochUnit: number | undefined;
  mark: Mark | undefined;
  /** Whether 1.234 is taken for a fraction while `mark` is unknown. */
  assumesPoint: boolean;
  /** The date orders still possible. None is, if the input mixes them. */
  orders: number;
  /** Whether all that can be seen of the input has had its say. Custom counts only then. */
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

  /** A number as JSON writes it. */
  readPlainNumber(bytes: Buffer, start: number, end: number): Problem | undefined {
    return this.number.scan(bytes, start, end) && this.number.mark !== COMMA ? undefined : NOT_A_NUMBER;
  }

  /** A number as people write it, with either decimal mark and perhaps grouped thousands. */
  readNumber(bytes: Buffer, start: number, end: number): Problem | undefined {
    const { number, mark, givenMark } = this;
    // Where commas also split the fields, a decimal comma would put every 1.234 before it in doubt.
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

  /** A date that can be in one order only settles the order of those after it. */
  readTime(text: string): Problem | undefined {
    const { time } = this;
    if (!time.scan(text, this.orders || ANY_ORDER)) return time.scan(text, ANY_ORDER) ? OTHER_ORDER : NOT_A_DATE;
    // A two-digit year in front is rarer than a mistyped day, such as 31.04.26, so the data alone does not settle on it.
    const isUnlikely = time.order === YEAR_FIRST && this.givenOrders === ANY_ORDER;
    if (time.isAmbiguous || isUnlikely || (time.assumesDayFirst && !this.isResolved)) return AMBIGUOUS_DATE;
    if (this.#hasAssumedDayFirst && !(time.orders & DAY_FIRST) && text.includes('.')) return OTHER_ORDER;
    this.#hasAssumedDayFirst ||= time.assumesDayFirst;
    this.orders &= time.orders;
    return undefined;
  }
}
