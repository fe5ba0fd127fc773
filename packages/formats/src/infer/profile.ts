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
} as const;

/** An ambiguous value, kept for the error message that asks the user how to read it. */
export interface Example {
  readonly text: string;
  readonly line: number;
}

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
  example: Example | undefined;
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

  /** Whether the column is text, in which case no further value can change its type. */
  get isText(): boolean {
    return (this.seen & Seen.Text) !== 0;
  }

  has(seen: number): boolean {
    return (this.seen & seen) !== 0;
  }

  addMember(name: string): number {
    this.members.push(Object.assign(new Profile(), { isTimeColumn: name === this.#timeColumn }));
    return this.keys.add(name);
  }

  /** Adds what `other` has seen to this profile. */
  include(other: Profile): this {
    this.seen |= other.seen;
    this.wholeDigits = Math.max(this.wholeDigits, other.wholeDigits);
    this.scale = Math.max(this.scale, other.scale);
    if (other.item) this.item = (this.item ?? new Profile()).include(other.item);
    for (const [at, name] of other.keys.names.entries()) {
      const index = this.keys.indexOf(name);
      this.members[index < 0 ? this.addMember(name) : index]!.include(other.members[at]!);
    }
    return this;
  }
}
