import { type DataType, Decimal, Dictionary, Float, Int, Precision, Type } from 'apache-arrow';
import { withChildren } from './copy.ts';
import { parametersOf, sameOuterType } from './types.ts';

/** The bits of an integer that each `Precision` of float holds exactly. */
export const SIGNIFICAND_BITS = [11, 24, 53] as const;

const DECIMAL_DIGITS = new Map([
  [32, 9],
  [64, 18],
  [128, 38],
  [256, 76],
]);

const magnitudeBits = (type: DataType) => parametersOf(type).bitWidth - Number(parametersOf(type).isSigned);

/** The digits that a decimal or integer type has before and after the point. */
function digitsOf(type: DataType): { whole: number; scale: number } {
  if (type.typeId === Type.Int) return { whole: Math.ceil(magnitudeBits(type) * Math.log10(2)), scale: 0 };
  const { precision, scale } = parametersOf(type);
  return { whole: precision - scale, scale };
}

/**
 * Whether `to` is a number or time type that is at least as wide as `from`. Some values may still not fit: a 64-bit
 * integer in a Float64, a distant time in a finer unit, or a decimal with more digits than its type declares.
 */
export function widensTo(from: DataType, to: DataType): boolean {
  const source = parametersOf(from);
  const target = parametersOf(to);
  switch (to.typeId) {
    case Type.Int:
      return (
        from.typeId === Type.Int && magnitudeBits(from) <= magnitudeBits(to) && (target.isSigned || !source.isSigned)
      );
    case Type.Float:
      if (from.typeId === Type.Float) return source.precision <= target.precision;
      if (from.typeId !== Type.Int) return false;
      return target.precision === Precision.DOUBLE || magnitudeBits(from) <= SIGNIFICAND_BITS[target.precision]!;
    case Type.Decimal:
      if (from.typeId !== Type.Int && from.typeId !== Type.Decimal) return false;
      return digitsOf(from).whole <= digitsOf(to).whole && digitsOf(from).scale <= target.scale;
    case Type.Date:
    case Type.Time:
    case Type.Timestamp:
    case Type.Duration:
      return (
        from.typeId === to.typeId && source.unit <= target.unit && (source.timezone || '') === (target.timezone || '')
      );
    default:
      return false;
  }
}

function widerDecimal(a: DataType, b: DataType): DataType | undefined {
  const scale = Math.max(digitsOf(a).scale, digitsOf(b).scale);
  const precision = Math.max(digitsOf(a).whole, digitsOf(b).whole) + scale;
  const given = [a, b].filter((type) => type.typeId === Type.Decimal).map((type) => parametersOf(type).bitWidth);
  const leastBits = given.length > 0 ? Math.max(...given) : 128;
  const fitting = [...DECIMAL_DIGITS].find(([bits, digits]) => bits >= leastBits && digits >= precision);
  return fitting && new Decimal(scale, precision, fitting[0]);
}

/** The narrowest number or time type that both types widen to. It is `a` itself if that is wide enough. */
export function widerScalar(a: DataType, b: DataType): DataType | undefined {
  if (widensTo(b, a)) return a;
  if (widensTo(a, b)) return b;
  const areBoth = (...typeIds: Type[]) => typeIds.includes(a.typeId) && typeIds.includes(b.typeId);
  const firstFitting = (types: DataType[]) => types.find((type) => widensTo(a, type) && widensTo(b, type));
  if (areBoth(Type.Int))
    return firstFitting([new Int(true, 16), new Int(true, 32), new Int(true, 64)]) ?? widerDecimal(a, b);
  if (areBoth(Type.Int, Type.Float)) return firstFitting([new Float(Precision.SINGLE), new Float(Precision.DOUBLE)]);
  return areBoth(Type.Int, Type.Decimal) ? widerDecimal(a, b) : undefined;
}

function widerDictionary(a: Dictionary, b: DataType): DataType | undefined {
  const other = b.typeId === Type.Dictionary ? (b as Dictionary) : undefined;
  if (a.isOrdered && !other?.isOrdered) return undefined;
  const values = widerType(a.dictionary, other?.dictionary ?? b);
  const indices = other && magnitudeBits(other.indices) > magnitudeBits(a.indices) ? other.indices : a.indices;
  if (values === a.dictionary && indices === a.indices) return a;
  return values && new Dictionary(values, indices, 0, a.isOrdered);
}

function widerChildren(a: DataType, b: DataType): DataType | undefined {
  const [fields, others] = [a.children ?? [], b.children ?? []];
  if (fields.length !== others.length) return undefined;
  const hasNames = a.typeId === Type.Struct || a.typeId === Type.Union;
  const types = fields.map((field, at) =>
    hasNames && field.name !== others[at]!.name ? undefined : widerType(field.type, others[at]!.type),
  );
  if (types.includes(undefined)) return undefined;
  const wider = fields.map((field, at) => ({
    ...field,
    type: types[at]!,
    nullable: field.nullable || others[at]!.nullable,
  }));
  const isSame = wider.every(
    ({ type, nullable }, at) => type === fields[at]!.type && nullable === fields[at]!.nullable,
  );
  return isSame ? a : withChildren(a, wider);
}

/**
 * The narrowest type that holds the values of both types, or undefined if there is none. It is `a` itself if that is
 * wide enough, and it is a dictionary if `a` is one. Structs must have the same fields, in the same order.
 */
export function widerType(a: DataType, b: DataType): DataType | undefined {
  if (b.typeId === Type.Null) return a;
  if (a.typeId === Type.Null) return b;
  if (a.typeId === Type.Dictionary) return widerDictionary(a as Dictionary, b);
  if (b.typeId === Type.Dictionary) return widerType(a, (b as Dictionary).dictionary);
  return sameOuterType(a, b) ? widerChildren(a, b) : widerScalar(a, b);
}
