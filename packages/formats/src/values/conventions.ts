import { DATE_ORDERS, EPOCH_UNITS, flag, type InputSettings } from '../base/options.ts';
import { COMMA, NumberText, POINT, scanGrouped } from './number.ts';
import { AMBIGUOUS_DATE, AMBIGUOUS_NUMBER, type Problem, quoted } from './problem.ts';
import { ANY_ORDER, DAY_FIRST, MONTH_FIRST, TimeText, YEAR_FIRST } from './time.ts';

export type Mark = typeof POINT | typeof COMMA;

const NOT_A_NUMBER: Problem = { reason: 'is not a number.' };
const NOT_A_DATE: Problem = { reason: 'is not a date.' };
const OTHER_ORDER: Problem = { reason: 'has its day and month in another order than the other dates.' };

const asIn = (file: string | undefined) => (file === undefined ? '' : `, as in ${file}`);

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
  /** Whether 1,234 is taken for a whole number while `mark` is unknown. */
  assumesThousands = false;
  /** The columns whose own values show the decimal mark. */
  readonly columnsWithMark = new Set<string>();
  /** The other input that settled the mark or the order of dates, if this one did not. */
  markFrom: string | undefined;
  orderFrom: string | undefined;
  /** Called for the first value of each column that was read by a guess. */
  onGuess: ((column: string, message: string) => void) | undefined;
  /** The set of date orders that are still possible. It is empty if the input mixes orders. */
  orders: number;
  /** True once the input has been profiled. Only then is an ambiguous date with dots assumed to be day first. */
  isResolved = false;
  #hasAssumedDayFirst = false;
  readonly #guessedColumns = new Set<string>();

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
  readNumber(bytes: Buffer, start: number, end: number, column: string): Problem | undefined {
    const { number, mark, givenMark, delimiter } = this;
    // If the delimiter is a comma, accepting a decimal comma would make every earlier 1.234 ambiguous.
    const withComma = delimiter === ',' && !givenMark ? AMBIGUOUS_NUMBER : undefined;
    if (number.scan(bytes, start, end)) {
      if (number.mark === 0 || number.mark === givenMark) return undefined;
      if (!givenMark) {
        if (number.couldBeGrouped) return this.#readEither(bytes, start, end, column);
        if (number.mark === POINT) return undefined;
        // Semicolons are used because of decimal commas. Between other delimiters, 30,10 may be a list.
        if (!withComma && delimiter !== ';') this.#guessNumber(bytes, start, end, column, COMMA);
        return withComma;
      }
    }
    const text = bytes.toString('utf8', start, end);
    if (givenMark) return scanGrouped(number, text, givenMark) ? undefined : NOT_A_NUMBER;
    const fitsComma = scanGrouped(number, text, COMMA);
    if (scanGrouped(number, text, POINT)) {
      if (!fitsComma || !/[.,]/.test(text)) return undefined;
      return mark && scanGrouped(number, text, mark) ? undefined : AMBIGUOUS_NUMBER;
    }
    if (!fitsComma || withComma) return fitsComma ? withComma : NOT_A_NUMBER;
    // 555.123.456 may be a telephone number.
    if (number.isWhole && !this.columnsWithMark.has(column)) this.#guessNumber(bytes, start, end, column, COMMA);
    return undefined;
  }

  /** Finishes reading a number such as 1.234 or 1,234, which `number` has scanned as a fraction. */
  #readEither(bytes: Buffer, start: number, end: number, column: string): Problem | undefined {
    const { number, delimiter } = this;
    const written = number.mark;
    if (written === POINT && delimiter === ',') return undefined;
    const mark = this.mark ?? ((written === POINT ? this.assumesPoint : this.assumesThousands) ? POINT : undefined);
    if (!mark) return AMBIGUOUS_NUMBER;
    if (written !== mark) scanGrouped(number, bytes.toString('latin1', start, end), mark);
    const isShown = this.mark !== undefined && !this.markFrom && (mark === POINT || delimiter === ';');
    if (!isShown || (written !== mark && !this.columnsWithMark.has(column)))
      this.#guessNumber(bytes, start, end, column, mark);
    return undefined;
  }

  /** Parses a date or timestamp. A date that is valid in only one order fixes the order for the dates after it. */
  readTime(text: string, column: string): Problem | undefined {
    const { time } = this;
    if (!time.scan(text, this.orders || ANY_ORDER)) return time.scan(text, ANY_ORDER) ? OTHER_ORDER : NOT_A_DATE;
    // A leading two-digit year is rarer than a mistyped day, as in 31.04.26, so that order is never inferred from the
    // data.
    const isUnlikely = time.order === YEAR_FIRST && this.givenOrders === ANY_ORDER;
    if (time.isAmbiguous || isUnlikely || (time.assumesDayFirst && !this.isResolved)) return AMBIGUOUS_DATE;
    if (this.#hasAssumedDayFirst && !(time.orders & DAY_FIRST) && text.includes('.')) return OTHER_ORDER;
    this.#hasAssumedDayFirst ||= time.assumesDayFirst;
    this.orders &= time.orders;
    if ((time.assumesDayFirst || (this.orderFrom && time.order !== 0)) && this.#isFirstGuess(column)) {
      const first = time.order === MONTH_FIRST ? 'month' : 'day';
      const advice = `Name the order with ${flag('dateOrder', 'dmy, mdy or ymd')}.`;
      this.onGuess?.(column, `${quoted(text)} was read with the ${first} first${asIn(this.orderFrom)}. ${advice}`);
    }
    return undefined;
  }

  #isFirstGuess(column: string): boolean {
    return !this.#guessedColumns.has(column) && Boolean(this.#guessedColumns.add(column));
  }

  /** Reports the number that was just read as a guess. */
  #guessNumber(bytes: Buffer, start: number, end: number, column: string, mark: Mark): void {
    if (!this.#isFirstGuess(column)) return;
    const reading = `was read as ${this.number.toDouble()}, with a decimal ${mark === POINT ? 'point' : 'comma'}`;
    const advice = `Use ${flag('decimal', '. or ,')} to name the mark, or ${flag('types')} to keep the text.`;
    this.onGuess?.(column, `${quoted(bytes.toString('utf8', start, end))} ${reading}${asIn(this.markFrom)}. ${advice}`);
  }
}
