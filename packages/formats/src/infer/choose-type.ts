import { parseField, widerType } from '@arrow-journal/ipc';
import * as arrow from 'apache-arrow';
import { type DataType, Field, TimeUnit } from 'apache-arrow';
import type { Warning } from '../base/warnings.ts';
import { type Profile, Seen } from './profile.ts';
import { whyText } from './why-text.ts';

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

/** The type for values that are not nested. It prefers wide types, because later files must fit them too. */
export function scalarType(profile: Profile): DataType {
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
    default:
      return new arrow.Utf8();
  }
}

export interface TypeRules {
  /** If true, a field without values is `Null` and one of only `{}` is an empty struct. Otherwise both are text. */
  readonly leavesTypesOpen: boolean;
  readonly warn: (warning: Warning) => void;
}

/** Chooses the type of a new field. `path` names it in warnings. */
export function chooseField(name: string, path: string, profile: Profile, rules: TypeRules): Field {
  const child = (key: string, values: Profile) => chooseField(key, `${path}.${key}`, values, rules);
  const kind = kindOf(profile);
  if (profile.isKeyedByData) return parseField(name, 'json');
  if (kind === Seen.List) return new Field(name, new arrow.List(child('item', profile.item!)), true);
  if (kind === Seen.Struct && (profile.members.length > 0 || rules.leavesTypesOpen)) {
    const fields = profile.members.map((member, at) => child(profile.keys.names[at]!, member));
    return new Field(name, new arrow.Struct(fields), true);
  }
  if (profile.seen === 0 && rules.leavesTypesOpen) return new Field(name, new arrow.Null(), true);
  const type = scalarType(profile);
  const warning = type.typeId === arrow.Type.Utf8 && whyText(profile, path);
  if (warning) rules.warn(warning);
  return new Field(name, type, true);
}

/** A type that holds the values of `type` and those of `profile`. Returns undefined unless it is wider than `type`. */
export function widenedType(type: DataType, profile: Profile): DataType | undefined {
  let needed = scalarType(profile);
  const digits = profile.wholeDigits + profile.scale;
  if (arrow.DataType.isTimestamp(needed) && arrow.DataType.isTimestamp(type)) {
    needed = new arrow.Timestamp(needed.unit, type.timezone);
  } else if ([type, needed].some(arrow.DataType.isDecimal) && kindOf(profile) === Seen.Number) {
    if (profile.has(Seen.FloatWord) || digits > 76) return undefined;
    needed = new arrow.Decimal(profile.scale, Math.max(1, digits), digits > 38 ? 256 : 128);
  }
  const wider = widerType(type, needed);
  return wider === type ? undefined : wider;
}
