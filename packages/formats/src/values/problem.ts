import { flag } from '../base/options.ts';

/** Why a value cannot be stored. */
export interface Problem {
  /** The text that follows the value in an error message. */
  readonly reason: string;
  /**
   * True if the value may be valid but can be read in two ways. Such a row stops the read, and is never set aside as a
   * reject.
   */
  readonly isAmbiguous?: boolean;
}

export const AMBIGUOUS_DATE: Problem = {
  reason: `could have its day, month and year in more than one order. Say which with ${flag('dateOrder', 'dmy, mdy or ymd')}.`,
  isAmbiguous: true,
};

export const AMBIGUOUS_NUMBER: Problem = {
  reason: `can be read in more than one way. Name the decimal mark with ${flag('decimal', '. or ,')}.`,
  isAmbiguous: true,
};

export const AMBIGUOUS_EPOCH: Problem = {
  reason: `is a number in a column of times. Say what it counts since 1970 with ${flag('epochUnit', 's, ms, us or ns')}.`,
  isAmbiguous: true,
};

export const CODE_AS_NUMBER: Problem = {
  reason: `would lose its leading 0 or + as a number. If it is one, confirm the column's type with ${flag('types')}.`,
};

/**
 * Thrown when a row cannot be built. It never leaves this package: the reader reports it with the file and the line.
 */
export class BadRow extends Error {
  readonly column: string | undefined;
  /**
   * Profiling the input may resolve an `ambiguous` value, or find the type of one that is `untyped`: in a new column, a
   * `Null` field or an empty struct. An `unknownField` is a new key in any other struct.
   */
  readonly kind: 'malformed' | 'mismatch' | 'ambiguous' | 'untyped' | 'unknownField';
  /** The text of the value, if that is the cause. */
  readonly value: string | undefined;

  constructor(kind: BadRow['kind'], message: string, column?: string, value?: string) {
    super(message);
    this.kind = kind;
    this.column = column;
    this.value = value;
  }
}

/** Quotes a value for an error message, shortened and without control characters. */
export function quoted(text: string): string {
  const shown = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
  return shown.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\ufffd');
}

export function badValue(column: string, text: string, { reason, isAmbiguous }: Problem): BadRow {
  return new BadRow(isAmbiguous ? 'ambiguous' : 'mismatch', `${quoted(text)} ${reason}`, column, text);
}
