import * as arrow from 'apache-arrow';
import { type DataType, type Field, Type } from 'apache-arrow';
import { JournalError } from '../base/error.ts';
import { OWN_TYPE_CLASSES, type TypeClasses } from './type-classes.ts';

/** The key of the field metadata that names an extension type. */
export const EXTENSION_NAME = 'ARROW:extension:name';
/** The key of an extension type's parameters, such as a coordinate system or the shape of a tensor. */
export const EXTENSION_METADATA = 'ARROW:extension:metadata';

type MaybeMetadata = ReadonlyMap<string, string> | null | undefined;

/** Whether two fields have the same extension type, or neither has one. */
export function sameExtension(left: MaybeMetadata, right: MaybeMetadata): boolean {
  const parametersIn = (metadata: MaybeMetadata) => metadata?.get(EXTENSION_METADATA) || '{}';
  return left?.get(EXTENSION_NAME) === right?.get(EXTENSION_NAME) && parametersIn(left) === parametersIn(right);
}

/** Every parameter that an Arrow type can have, under the name apache-arrow gives it. */
export interface TypeParameters {
  bitWidth: number;
  isSigned: boolean;
  precision: number;
  scale: number;
  unit: number;
  timezone: string | null | undefined;
  mode: number;
  typeIds: Int32Array;
  byteWidth: number;
  listSize: number;
  keysSorted: boolean;
}

/** A type parameter's name, flatbuffer type and default value. Its index in the list is its flatbuffer slot. */
export type Parameter = readonly [keyof TypeParameters, 'bool' | 'int16' | 'int32' | 'string' | 'int32s', number?];

export interface TypeRule {
  readonly parameters: readonly Parameter[];
  readonly create: (parameters: TypeParameters, children: Field[]) => DataType;
  readonly isValid: (parameters: TypeParameters, children: readonly Field[]) => boolean;
}

function rule(
  create: TypeRule['create'],
  parameters: readonly Parameter[] = [],
  isValid: TypeRule['isValid'] = () => true,
): TypeRule {
  return { create, parameters, isValid };
}

const upTo = (value: number, most: number) => Number.isInteger(value) && value >= 0 && value <= most;
const hasOneChild: TypeRule['isValid'] = (_, children) => children.length === 1;

/** Restores the names of the entries, key and value fields, which apache-arrow's constructor overwrites. */
function createMap(arrow: TypeClasses, { keysSorted }: TypeParameters, [entries]: Field[]): DataType {
  const fields = [entries!, ...(entries!.type as DataType).children];
  const names = fields.map((field) => field.name);
  const type = new arrow.Map_(entries!, Boolean(keysSorted));
  for (const [index, field] of fields.entries()) Object.assign(field, { name: names[index] });
  return type;
}

function isValidMap(_: TypeParameters, children: readonly Field[]): boolean {
  const entries: DataType | undefined = children[0]?.type;
  return children.length === 1 && entries?.typeId === Type.Struct && entries.children.length === 2;
}

function isValidUnion({ mode, typeIds }: TypeParameters, children: readonly Field[]): boolean {
  const distinct = new Set(typeIds).size === children.length && typeIds.length === children.length;
  return upTo(mode, 1) && children.length > 0 && distinct && typeIds.every((id) => upTo(id, 127));
}

/** The rule for each type. Its `create` uses the classes of the given copy of apache-arrow. */
// biome-ignore format: one type a line
export const rulesFor = (arrow: TypeClasses) => new Map<Type, TypeRule>([
  [Type.Null, rule(() => new arrow.Null())],
  [Type.Bool, rule(() => new arrow.Bool())],
  [Type.Binary, rule(() => new arrow.Binary())],
  [Type.LargeBinary, rule(() => new arrow.LargeBinary())],
  [Type.BinaryView, rule(() => new arrow.BinaryView())],
  [Type.Utf8, rule(() => new arrow.Utf8())],
  [Type.LargeUtf8, rule(() => new arrow.LargeUtf8())],
  [Type.Utf8View, rule(() => new arrow.Utf8View())],
  [Type.Int, rule(
    (p) => new arrow.Int(Boolean(p.isSigned), p.bitWidth as 32),
    [['bitWidth', 'int32'], ['isSigned', 'bool']],
    (p) => [8, 16, 32, 64].includes(p.bitWidth))],
  [Type.Float, rule((p) => new arrow.Float(p.precision), [['precision', 'int16']], (p) => upTo(p.precision, 2))],
  [Type.Decimal, rule(
    (p) => new arrow.Decimal(p.scale, p.precision, p.bitWidth),
    [['precision', 'int32'], ['scale', 'int32'], ['bitWidth', 'int32', 128]],
    (p) => [32, 64, 128, 256].includes(p.bitWidth) && upTo(p.precision, 76) && upTo(Math.abs(p.scale), 1000))],
  [Type.Date, rule((p) => new arrow.Date_(p.unit), [['unit', 'int16', 1]], (p) => upTo(p.unit, 1))],
  [Type.Time, rule(
    (p) => new arrow.Time(p.unit, p.bitWidth as 32),
    [['unit', 'int16', 1], ['bitWidth', 'int32', 32]],
    (p) => upTo(p.unit, 3) && p.bitWidth === (p.unit < 2 ? 32 : 64))],
  [Type.Timestamp, rule(
    (p) => new arrow.Timestamp(p.unit, p.timezone || null),
    [['unit', 'int16'], ['timezone', 'string']],
    (p) => upTo(p.unit, 3))],
  [Type.Interval, rule((p) => new arrow.Interval(p.unit), [['unit', 'int16']], (p) => upTo(p.unit, 2))],
  [Type.Duration, rule((p) => new arrow.Duration(p.unit), [['unit', 'int16', 1]], (p) => upTo(p.unit, 3))],
  [Type.FixedSizeBinary, rule(
    (p) => new arrow.FixedSizeBinary(p.byteWidth),
    [['byteWidth', 'int32']],
    (p) => upTo(p.byteWidth, 2 ** 31 - 1))],
  [Type.List, rule((_, [item]) => new arrow.List(item!), [], hasOneChild)],
  [Type.LargeList, rule((_, [item]) => new arrow.LargeList(item!), [], hasOneChild)],
  [Type.FixedSizeList, rule(
    (p, [item]) => new arrow.FixedSizeList(p.listSize, item!),
    [['listSize', 'int32']],
    (p, children) => upTo(p.listSize, 2 ** 31 - 1) && children.length === 1)],
  [Type.Struct, rule((_, children) => new arrow.Struct(children))],
  [Type.Map, rule((p, children) => createMap(arrow, p, children), [['keysSorted', 'bool']], isValidMap)],
  [Type.Union, rule(
    (p, children) => new arrow.Union(p.mode, p.typeIds, children),
    [['mode', 'int16'], ['typeIds', 'int32s']],
    isValidUnion)],
]);

const RULES = rulesFor(OWN_TYPE_CLASSES);

export function ruleFor(typeId: number, path: string): TypeRule {
  const found = RULES.get(typeId);
  if (found) return found;
  throw new JournalError(
    'UNSUPPORTED_TYPE',
    `Column "${path}" has the Arrow type number ${typeId}, which apache-arrow cannot hold. Cast it to a plain type first.`,
  );
}

export function parametersOf(type: DataType): TypeParameters {
  return type as unknown as TypeParameters;
}

/** Builds any type except a dictionary, using our copy of apache-arrow. It takes ownership of `children`. */
export function createType(typeId: number, parameters: TypeParameters, children: Field[], path: string): DataType {
  const { create, isValid } = ruleFor(typeId, path);
  if (isValid(parameters, children)) return create(parameters, children);
  throw new JournalError('INVALID_INPUT', `Column "${path}" has an impossible ${Type[typeId]} type.`);
}

/**
 * Whether two types are equal, ignoring their children and dictionary values. apache-arrow's own comparison treats
 * equal types of different classes as different, and ignores the scale of a decimal.
 */
export function sameOuterType(left: DataType, right: DataType): boolean {
  const { typeId } = left;
  if (typeId !== right.typeId) return false;
  const a = parametersOf(left);
  const b = parametersOf(right);
  switch (typeId) {
    case Type.Int:
      return a.bitWidth === b.bitWidth && a.isSigned === b.isSigned;
    case Type.Float:
      return a.precision === b.precision;
    case Type.Utf8:
      return true;
    case Type.Timestamp:
      return a.unit === b.unit && (a.timezone || '') === (b.timezone || '');
    case Type.Dictionary: {
      const [x, y] = [left as arrow.Dictionary, right as arrow.Dictionary];
      return x.isOrdered === y.isOrdered && sameOuterType(x.indices, y.indices);
    }
    case Type.Union:
      return a.mode === b.mode && a.typeIds.join() === b.typeIds.join();
    default:
      return RULES.get(typeId)?.parameters.every(([name]) => a[name] === b[name]) ?? false;
  }
}

/** Describes a type for an error message. apache-arrow's `toString` omits parameters that distinguish some types. */
export function describeType(type: DataType): string {
  const { precision, scale, bitWidth, mode, keysSorted, listSize } = parametersOf(type);
  const members = () => type.children.map((field) => `${field.name}: ${describeType(field.type)}`).join(', ');
  const item = () => describeType(type.children[0]!.type);
  switch (type.typeId) {
    case Type.Decimal:
      return `Decimal${bitWidth}(${precision}, ${scale})`;
    case Type.Dictionary: {
      const { indices, dictionary, isOrdered } = type as arrow.Dictionary;
      return `Dictionary<${indices}, ${describeType(dictionary)}${isOrdered ? ', ordered' : ''}>`;
    }
    case Type.List:
    case Type.LargeList:
      return `${Type[type.typeId]}<${item()}>`;
    case Type.FixedSizeList:
      return `FixedSizeList[${listSize}]<${item()}>`;
    case Type.Map:
      return `Map<${item()}${keysSorted ? ', sorted' : ''}>`;
    case Type.Struct:
      return `Struct<${members()}>`;
    case Type.Union:
      return `${arrow.UnionMode[mode]}Union<${members()}>`;
    default:
      return String(type);
  }
}
