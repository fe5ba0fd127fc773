import * as arrow from 'apache-arrow';
import { type DataType, Field, Schema, Type } from 'apache-arrow';
import type { Random } from './random.ts';

export interface SchemaOptions {
  /** Says which types to use, for readers and writers that lack some. It is asked about nested types too. */
  accepts?: (type: DataType) => boolean;
  /** How many levels of children a column may have. */
  depth?: number;
  /** Whether some fields are extension types. */
  extensions?: boolean;
}

const NAMES = ['a', 'value', 'two words', 'größe', '時間', '🙂', 'a.b', '__proto__', '\ufeffmark'];
const PRECISIONS = { 32: 9, 64: 18, 128: 38, 256: 76 };

const randomInteger = (random: Random) => new arrow.Int(random.chance(0.5), random.pick([8, 16, 32, 64] as const));

const LEAVES: ((random: Random) => DataType)[] = [
  () => new arrow.Null(),
  () => new arrow.Bool(),
  randomInteger,
  randomInteger,
  (random) => new arrow.Float(random.int(0, 2)),
  (random) => {
    const bitWidth = random.pick([32, 64, 128, 256] as const);
    return new arrow.Decimal(random.int(0, 9), PRECISIONS[bitWidth], bitWidth);
  },
  (random) => new arrow.Date_(random.int(0, 1)),
  (random) => {
    const unit = random.int(0, 3);
    return new arrow.Time(unit, unit < 2 ? 32 : 64);
  },
  (random) => new arrow.Timestamp(random.int(0, 3), random.pick([undefined, null, 'UTC', 'Europe/Paris'])),
  (random) => new arrow.Duration(random.int(0, 3)),
  (random) => new arrow.Interval(random.int(0, 2)),
  (random) => new arrow.FixedSizeBinary(random.pick([0, 1, 3, 8, 16, 70])),
  () => new arrow.Utf8(),
  () => new arrow.LargeUtf8(),
  () => new arrow.Utf8View(),
  (random) => new (random.pick([arrow.Binary, arrow.LargeBinary, arrow.BinaryView]))(),
];

function randomMetadata(random: Random): Map<string, string> {
  const size = random.pick([0, 0, 0, 1, 3]);
  return new Map(Array.from({ length: size }, () => [random.pick(NAMES), random.pick(['', '{"a":1}', ...NAMES])]));
}

/** One to five columns of any type that apache-arrow can hold. Names are distinct among siblings. */
export function randomSchema(
  random: Random,
  { accepts = () => true, depth = 3, extensions = true }: SchemaOptions = {},
): Schema {
  function field(name: string, levels: number): Field {
    const type = anyType(levels);
    const metadata = randomMetadata(random);
    if (random.chance(0.1) && extensions)
      metadata.set('ARROW:extension:name', 'example.id').set('ARROW:extension:metadata', '');
    return new Field(name, type, holdsOnlyNulls(type) || random.chance(0.75), metadata);
  }

  const fields = (count: number, levels: number) =>
    Array.from({ length: count }, (_, at) => field(`${random.pick(NAMES)}${at || ''}`, levels));

  function map(levels: number): DataType {
    let key = anyType(0);
    while (holdsOnlyNulls(key)) key = anyType(0);
    const entries = new arrow.Struct([new Field('key', key, false), field('value', levels)]);
    return new arrow.Map_(new Field('entries', entries, false) as never, random.chance(0.2));
  }

  function union(levels: number): DataType {
    const children = fields(random.int(1, 3), levels);
    const typeIds = random
      .pick([
        [0, 1, 2],
        [127, 5, 64],
      ])
      .slice(0, children.length);
    return new arrow.Union(random.int(0, 1), typeIds, children);
  }

  const nested: ((levels: number) => DataType)[] = [
    (levels) => new arrow.List(field('item', levels)),
    (levels) => new arrow.LargeList(field('element', levels)),
    (levels) => new arrow.FixedSizeList(random.int(0, 3), field('item', levels)),
    (levels) => new arrow.Struct(fields(random.int(0, 3), levels)),
    map,
    union,
  ];

  function anyType(levels: number): DataType {
    for (;;) {
      const values = levels > 0 && random.chance(0.4) ? random.pick(nested)(levels - 1) : random.pick(LEAVES)(random);
      const type = random.chance(0.25)
        ? new arrow.Dictionary(values, randomInteger(random) as never, undefined, random.chance(0.15))
        : values;
      if (accepts(values) && accepts(type)) return type;
    }
  }

  return new Schema(fields(random.int(1, 5), depth), randomMetadata(random));
}

function holdsOnlyNulls(type): boolean {
  return (type.dictionary ?? type).typeId === Type.Null;
}
