import { parseDecimal } from '@arrow-journal/ipc';

export const POINT = 0x2e;
export const COMMA = 0x2c;
const PLUS = 0x2b;
const MINUS = 0x2d;
const ZERO = 0x30;
/** A plus sign followed by at least this many digits is taken for a telephone number. */
const TELEPHONE_DIGITS = 7;

/** A double holds any integer of this many digits exactly. */
export const SAFE_DIGITS = 15;
/** The powers of ten that a double holds exactly. */
export const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const BIG_POWERS = Array.from({ length: 77 }, (_, exponent) => 10n ** BigInt(exponent));

/** The rounding error of `product`, which is `a * b`, by Dekker's algorithm. */
function productError(a: number, b: number, product: number): number {
  const aSplit = a * 134_217_729;
  const bSplit = b * 134_217_729;
  const aHigh = aSplit - (aSplit - a);
  const bHigh = bSplit - (bSplit - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

const significantDigits = (text: string) => text.replace(/e.*/i, '').replace(/\D/g, '').replace(/^0+/, '');

/**
 * Scans a number into decimal digits and an exponent, and holds the result. It creates no string and loses no digit.
 */
export class NumberText {
  isNegative = false;
  hasPlus = false;
  /** True for a number such as 08001. */
  hasLeadingZero = false;
  /** True if the text has neither a decimal mark nor an exponent. */
  isWhole = true;
  /** The decimal mark: `POINT`, `COMMA`, or 0 for none. */
  mark = 0;
  /** True for a number such as 1.234, where the mark could also be a thousands separator. */
  couldBeGrouped = false;
  /** The number of digits, without leading zeros. The value is those digits times 10 ** `exponent`. */
  digits = 0;
  exponent = 0;
  /** The value of the first `SAFE_DIGITS` digits. `#low` holds the rest. */
  high = 0;
  #low = 0;
  /** The difference between the last result of `#divide` and the text, in units of the text's last digit. */
  #distance = 0;
  #bytes: Buffer = Buffer.alloc(0);
  #start = 0;
  #end = 0;

  /** True for a code such as 08001 or +4930123456, which would lose its first character if stored as a number. */
  get isCode(): boolean {
    return this.hasLeadingZero || (this.hasPlus && this.isWhole && this.digits >= TELEPHONE_DIGITS);
  }

  /** Scans digits with an optional sign, one point or comma, and an exponent. Returns false for any other text. */
  scan(bytes: Buffer, start: number, end: number): boolean {
    const sign = bytes[start];
    const first = sign === MINUS || sign === PLUS ? start + 1 : start;
    let at = first;
    let markAt = -1;
    let digits = 0;
    // The first nine digits and the next six are accumulated separately, because 32-bit arithmetic is several times
    // faster.
    let leading = 0;
    let middle = 0;
    let low = 0;
    for (; at < end; at++) {
      const digit = bytes[at]! - ZERO;
      if (digit >= 0 && digit <= 9) {
        if (digits < 9) leading = (Math.imul(leading, 10) + digit) | 0;
        else if (digits < 15) middle = (Math.imul(middle, 10) + digit) | 0;
        else low = low * 10 + digit;
        if (leading !== 0) digits++;
      } else if (markAt < 0 && (bytes[at] === POINT || bytes[at] === COMMA)) markAt = at;
      else break;
    }
    const wholeDigits = (markAt < 0 ? at : markAt) - first;
    const fractionDigits = markAt < 0 ? 0 : at - markAt - 1;
    if (wholeDigits + fractionDigits <= 0) return false;
    this.exponent = 0 - fractionDigits;
    if (at < end && !this.#scanExponent(bytes, at, end)) return false;
    const beginsWithZero = bytes[first] === ZERO;
    this.isNegative = sign === MINUS;
    this.hasPlus = sign === PLUS;
    this.hasLeadingZero = beginsWithZero && wholeDigits > 1;
    this.isWhole = markAt < 0 && at === end;
    this.mark = markAt < 0 ? 0 : bytes[markAt]!;
    this.couldBeGrouped = fractionDigits === 3 && wholeDigits > 0 && wholeDigits <= 3 && !beginsWithZero && at === end;
    this.digits = digits;
    this.high = digits <= 9 ? leading : leading * POWERS[Math.min(digits, SAFE_DIGITS) - 9]! + middle;
    this.#low = low;
    this.#bytes = bytes;
    this.#start = start;
    this.#end = end;
    return true;
  }

  #scanExponent(bytes: Buffer, start: number, end: number): boolean {
    const sign = bytes[start + 1];
    const first = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
    if ((bytes[start]! | 0x20) !== 0x65 || first >= end || end - first > 6) return false;
    let exponent = 0;
    for (let at = first; at < end; at++) {
      const digit = bytes[at]! - ZERO;
      if (digit < 0 || digit > 9) return false;
      exponent = exponent * 10 + digit;
    }
    this.exponent += sign === MINUS ? -exponent : exponent;
    return true;
  }

  #text(): string {
    return this.#bytes.toString('latin1', this.#start, this.#end).replace(',', '.');
  }

  /** The nearest double. */
  toDouble(): number {
    const { digits, exponent, high } = this;
    let size: number;
    if (digits > SAFE_DIGITS || exponent < -22 || exponent > 22) size = this.#divide();
    else size = exponent < 0 ? high / POWERS[-exponent]! : high * POWERS[exponent]!;
    if (Number.isNaN(size)) return Number(this.#text());
    return this.isNegative ? -size : size;
  }

  /**
   * The nearest double to a number of 16 to 19 digits, by double-double division. Returns NaN if that cannot decide.
   */
  #divide(): number {
    const { digits, exponent, high } = this;
    if (digits <= SAFE_DIGITS || digits > 19 || exponent > 0 || exponent < -22) return Number.NaN;
    const shift = POWERS[digits - SAFE_DIGITS]!;
    const divisor = POWERS[-exponent]!;
    const shifted = high * shift;
    const sum = shifted + this.#low;
    const lost = this.#low - (sum - shifted) + productError(high, shift, shifted);
    const quotient = sum / divisor;
    const product = quotient * divisor;
    const remainder = sum - product - productError(quotient, divisor, product) + lost;
    const correction = remainder / divisor;
    const nearest = quotient + correction * (1 + 2 ** -30);
    this.#distance = Math.abs(remainder - (nearest - quotient) * divisor);
    return nearest === quotient + correction * (1 - 2 ** -30) ? nearest : Number.NaN;
  }

  /** Whether the nearest double, printed again, gives these digits. */
  fitsDouble(): boolean {
    const { digits, exponent } = this;
    if (digits === 0 || (digits <= SAFE_DIGITS && Math.abs(exponent) < 290)) return true;
    if (!Number.isNaN(this.#divide()) && this.#distance < 0.499) return true;
    const text = this.#text();
    const double = Number(text);
    if (!Number.isFinite(double) || double === 0 || digits > 100) return false;
    const written = significantDigits(text);
    return (
      written === significantDigits(double.toExponential(digits - 1)) ||
      written === significantDigits(double.toExponential()).padEnd(digits, '0')
    );
  }

  /** The value times 10 ** `scale`. Returns undefined unless that is an integer of at most 76 digits. */
  toBigInt(scale: number): bigint | undefined {
    const { digits } = this;
    const shift = BIG_POWERS[this.exponent + scale];
    if (digits > 2 * SAFE_DIGITS || shift === undefined) return parseDecimal(this.#text(), 76, scale);
    let size = BigInt(this.high);
    if (digits > SAFE_DIGITS) size = size * BIG_POWERS[digits - SAFE_DIGITS]! + BigInt(this.#low);
    return (this.isNegative ? -size : size) * shift;
  }
}

/**
 * Numbers with thousands separators, by decimal mark. Groups have three digits, or two in the Indian style. The minus
 * sign may be U+2212.
 */
const GROUPED = {
  [POINT]: /^([-+−]?)([1-9]\d{0,2}(?:([, '’\u00a0\u202f])\d{3}(?:\3\d{3})*|(?:,\d\d)+,\d{3})|\d+)(\.\d+)?$/,
  [COMMA]: /^([-+−]?)([1-9]\d{0,2}([. '’\u00a0\u202f])\d{3}(?:\3\d{3})*|\d+)(,\d+)?$/,
};

/** Scans a number with grouped thousands into `number`, taking `mark` as its decimal mark. */
export function scanGrouped(number: NumberText, text: string, mark: typeof POINT | typeof COMMA): boolean {
  const [, sign, whole, , fraction = ''] = GROUPED[mark].exec(text) ?? [];
  if (whole === undefined) return false;
  const plain = Buffer.from(`${sign === '−' ? '-' : sign}${whole.replace(/\D/g, '')}${fraction}`);
  return number.scan(plain, 0, plain.length);
}
