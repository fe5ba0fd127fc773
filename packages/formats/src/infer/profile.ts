import { JsonKeys } from '../values/json-keys.ts';
import { ANY_ORDER } from '../values/time.ts';

/** The most columns that text may have. */
export const MAX_COLUMNS = 16_384;

/** What has been seen in a column. A profile holds a set of these. */
export const Seen = {
  Text: 1 << 0,
  Boolean: 1 << 1,
  Number: 1 << 2,
  Date: 1 << 3,
  Clock: 1 << 4,
  List: 1 << 5,
  Struct: 1 << 6,
  /** NaN or an infinity, which among no numbers is just a word. */
  FloatWord: 1 << 7,
  EmptyString: 1 << 8,
  /** Text in the time column, where it is a bad row rather than a reason to give up on times. */
  TextInTimeColumn: 1 << 9,

  Fraction: 1 << 10,
  Negative: 1 << 11,
  PastInt64: 1 << 12,
  PastUint64: 1 << 13,
  /** A number whose digits a double would change. */
  PastDouble: 1 << 14,

  DecimalPoint: 1 << 15,
  DecimalComma: 1 << 16,
  /** As in 1.234 and 1,234. */
  EitherPoint: 1 << 17,
  EitherComma: 1 << 18,
  /** As in 555 123 456 and 10.100.200, which alone are as likely no numbers. */
  SpacedGroups: 1 << 19,
  DottedGroups: 1 << 20,

  TimeOfDay: 1 << 21,
  Zone: 1 << 22,
  Nanoseconds: 1 << 23,
} as const;

/** A value with more than one reading, for the message that asks which. */
export interface Example {
  readonly text: string;
  readonly line: number;
}

/** All that matters about the values of a column for the choice of its type. Its size does not grow with theirs. */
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
  /** Of the objects in the column, or of the rows of an input. `members` are in the same order. */
  readonly keys = new JsonKeys();
  readonly members: Profile[] = [];
  /** The name of the member that holds the journal's times. */
  readonly #timeColumn: string | undefined;

  constructor(timeColumn?: string) {
    this.#timeColumn = timeColumn;
  }

  /** No further value can change its type. */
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

  /** Takes in what `other` has seen. */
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
