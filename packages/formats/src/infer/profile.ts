import { JsonKeys } from '../values/json-keys.ts';
import { ANY_ORDER } from '../values/time.ts';

/** The most columns in a CSV or JSON input. */
export const MAX_COLUMNS = 16_384;

/** Bit flags for what has been seen in a column. `Profile.seen` holds a set of them. */
export const Seen = {
  Text: 1 << 0,
  Boolean: 1 << 1,
  Number: 1 << 2,
  Date: 1 << 3,
  Clock: 1 << 4,
  List: 1 << 5,
  Struct: 1 << 6,
  /** NaN or an infinity. In a column without numbers it counts as text. */
  FloatWord: 1 << 7,
  EmptyString: 1 << 8,
  /** Text in the time column. It makes its row a bad row, and does not turn the column into text. */
  TextInTimeColumn: 1 << 9,

  Fraction: 1 << 10,
  Negative: 1 << 11,
  PastInt64: 1 << 12,
  PastUint64: 1 << 13,
  /** A number whose digits a double would change. */
  PastDouble: 1 << 14,

  DecimalPoint: 1 << 15,
  DecimalComma: 1 << 16,
  /** A mark that may be a decimal mark or a thousands separator, as in 1.234 and 1,234. */
  EitherPoint: 1 << 17,
  EitherComma: 1 << 18,
  /** Digit groups as in 555 123 456 and 10.100.200. They count as numbers only if the column has other numbers. */
  SpacedGroups: 1 << 19,
  DottedGroups: 1 << 20,

  TimeOfDay: 1 << 21,
  Zone: 1 << 22,
  Nanoseconds: 1 << 23,

  /** Dotted groups that cannot be an IPv4 address. */
  NotAddress: 1 << 24,
  /** A JSON string such as 3/4/2026. It counts as a date only if the order of dates is settled. */
  EitherOrder: 1 << 25,
  /** A word such as NA, which is null in any column but text. */
  NullWord: 1 << 26,
  /** A JSON string such as 1.2.2024, which may be a version. It counts as a date only if the order is given. */
  DottedDate: 1 << 27,
} as const;

/** A value that is kept for a message. `file` is set if it comes from another input than the message is about. */
export interface Example {
  readonly text: string;
  readonly line: number;
  readonly file?: string | undefined;
}

/** How many values of one kind a column has, and the first of them. */
export interface Tally {
  count: number;
  readonly first: Example;
}

/** A column with this many words, and more words than other values, is plainly text. */
const PLAINLY_TEXT = 20;
/** Objects use data as their keys if they have very many distinct keys, or many of which each has only a few. */
const KEYED = { anyFill: 1000, sparse: 100, fill: 0.05 };

const indexOf = (kind: number) => 31 - Math.clz32(kind);

/**
 * A summary of a column's values, with all that is needed to choose its type. Its size does not grow with their number.
 */
export class Profile {
  seen = 0;
  /** The most digits before and after the decimal mark. */
  wholeDigits = 0;
  scale = 0;
  /** The date orders that fit every value. */
  orders = ANY_ORDER;
  /** The first value that can be read in more than one way. */
  example: Example | undefined;
  /** By the bit number of each kind, from `Seen.Text` to `Seen.Struct`. */
  readonly tallies: (Tally | undefined)[] = new Array(indexOf(Seen.Struct) + 1).fill(undefined);
  /** The number of keys in all objects together. */
  keyCount = 0;
  /** True once no further value can change the type, or what there is to say about it. */
  isSettled = false;
  isTimeColumn = false;
  item: Profile | undefined;
  /** The keys of the objects in the column, or the column names of an input. `members` has the same order. */
  readonly keys = new JsonKeys();
  readonly members: Profile[] = [];
  /** The name of the member that holds the journal's times. */
  readonly #timeColumn: string | undefined;

  constructor(timeColumn?: string) {
    this.#timeColumn = timeColumn;
  }

  get isKeyedByData(): boolean {
    const { length } = this.members;
    const objects = this.tallyOf(Seen.Struct)?.count ?? 0;
    return length > KEYED.anyFill || (length > KEYED.sparse && this.keyCount < objects * length * KEYED.fill);
  }

  tallyOf(kind: number): Tally | undefined {
    return this.tallies[indexOf(kind)];
  }

  /** Counts a value of one kind. The bytes from `start` to `end` are its text. */
  count(kind: number, bytes: Buffer, start: number, end: number, line: number): void {
    const tally = this.tallies[indexOf(kind)] ?? this.#startTally(kind, bytes, start, end, line);
    if (++tally.count >= PLAINLY_TEXT && kind === Seen.Text) this.#settleIfText(tally);
    if (kind === Seen.Struct && this.members.length > KEYED.anyFill) this.isSettled = true;
  }

  #startTally(kind: number, bytes: Buffer, start: number, end: number, line: number): Tally {
    const tally = { count: 0, first: { text: bytes.toString('utf8', start, Math.min(end, start + 256)), line } };
    this.tallies[indexOf(kind)] = tally;
    return tally;
  }

  #settleIfText(words: Tally): void {
    const isOutnumbered = (other: Tally | undefined) => !other || other === words || other.count < words.count;
    this.isSettled = this.has(Seen.Text) && this.tallies.every(isOutnumbered);
  }

  has(seen: number): boolean {
    return (this.seen & seen) !== 0;
  }

  addMember(name: string): number {
    this.members.push(Object.assign(new Profile(), { isTimeColumn: name === this.#timeColumn }));
    return this.keys.add(name);
  }

  /** Adds what `other` has seen to this profile. `file` names its input, if that is another one. */
  include(other: Profile, file?: string): this {
    this.seen |= other.seen;
    this.keyCount += other.keyCount;
    this.isSettled ||= other.isSettled;
    this.isTimeColumn ||= other.isTimeColumn;
    for (const [at, tally] of other.tallies.entries()) {
      if (!tally) continue;
      this.tallies[at] ??= { count: 0, first: { ...tally.first, file: tally.first.file ?? file } };
      this.tallies[at].count += tally.count;
    }
    this.wholeDigits = Math.max(this.wholeDigits, other.wholeDigits);
    this.scale = Math.max(this.scale, other.scale);
    if (other.item) this.item = (this.item ?? new Profile()).include(other.item, file);
    for (const [at, name] of other.keys.names.entries()) {
      const index = this.keys.indexOf(name);
      this.members[index < 0 ? this.addMember(name) : index]!.include(other.members[at]!, file);
    }
    return this;
  }
}
