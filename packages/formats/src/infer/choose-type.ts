import * as arrow from 'apache-arrow';
import { type DataType, Field, TimeUnit } from 'apache-arrow';
import { type Profile, Seen } from './profile.ts';

const KINDS = Seen.Text | Seen.Boolean | Seen.Number | Seen.Date | Seen.Clock | Seen.List | Seen.Struct;

/** The kind that all values share. It is `Seen.Text` if they are of several kinds, and 0 if there are no values. */
export function kindOf(profile: Profile): number {
  const kinds = profile.seen & KINDS;
  if (profile.has(Seen.TextInTimeColumn) && !(kinds & (Seen.Date | Seen.Number))) return Seen.Text;
  if (profile.has(Seen.FloatWord | Seen.SpacedGroups | Seen.DottedGroups) && kinds !== Seen.Number) return Seen.Text;
  if (profile.has(Seen.EmptyString) && kinds & (Seen.List | Seen.Struct)) return Seen.Text;
  return kinds & (kinds - 1) ? Seen.Text : kinds;
}

/** The first of Int64, Uint64, Float64, Decimal and text that keeps every digit. */
function numberType(profile: Profile): DataType {
  const { wholeDigits, scale } = profile;
  if (!profile.has(Seen.Fraction | Seen.FloatWord)) {
    if (!profile.has(Seen.PastInt64)) return new arrow.Int64();
    if (!profile.has(Seen.PastUint64 | Seen.Negative)) return new arrow.Uint64();
  } else if (!profile.has(Seen.PastDouble)) return new arrow.Float64();
  if (profile.has(Seen.FloatWord) || wholeDigits + scale > 76) return new arrow.Utf8();
  return wholeDigits + scale > 38 ? new arrow.Decimal(scale, 76, 256) : new arrow.Decimal(scale, 38, 128);
}

/** Chooses the type of a new column. It prefers wide types, because later files must fit them too. */
export function chooseType(profile: Profile): DataType {
  const unit = profile.has(Seen.Nanoseconds) ? TimeUnit.NANOSECOND : TimeUnit.MICROSECOND;
  switch (kindOf(profile)) {
    case Seen.Boolean:
      return new arrow.Bool();
    case Seen.Number:
      return numberType(profile);
    case Seen.Date:
      if (!profile.has(Seen.TimeOfDay)) return new arrow.DateDay();
      return new arrow.Timestamp(unit, profile.has(Seen.Zone) ? 'UTC' : null);
    case Seen.Clock:
      return new arrow.Time(unit, 64);
    case Seen.List:
      return new arrow.List(new Field('item', chooseType(profile.item!), true));
    case Seen.Struct: {
      const fields = profile.members.map((member, at) => new Field(profile.keys.names[at]!, chooseType(member), true));
      return fields.length > 0 ? new arrow.Struct(fields) : new arrow.Utf8();
    }
    default:
      return new arrow.Utf8();
  }
}
