// Finds the fields of a wide schema that an append uses, so that it can be stored without the others. The work depends
// on the append, and not on the width of the schema.
import { Type } from 'apache-arrow';
import { type FieldLike, withChildren } from '../schema/copy.ts';
import { type ColumnSpec, TableSpec } from '../schema/spec.ts';
import { EXTENSION_NAME } from '../schema/types.ts';
import { isRecord } from './kind.ts';

/** Leaving out fewer fields than this, or fewer than are used, does not pay for storing a schema with the rows. */
const FEWEST_OMITTED = 16;

/** The columns of a table, or the fields of a struct. */
interface Level {
  readonly fields: readonly ColumnSpec[];
  readonly indexOf: ReadonlyMap<string, number>;
  /** For each field, the level within it, if it is a struct or a list of structs. */
  readonly inner: readonly (Level | undefined)[];
  /** The fields that must stay even if they are not used. */
  readonly required: readonly number[];
  /** The number of fields at this level and within it. */
  readonly size: number;
}

/** The used fields of a level, by index. A field with no usage of its own is used whole. */
type Usage = Map<number, Usage | undefined>;

const isList = ({ layout, type }: ColumnSpec) => layout === 'list' && type.typeId !== Type.Map;

/** The struct that a field is, or is a list of. */
function structIn(field: ColumnSpec): ColumnSpec | undefined {
  if (field.metadata.has(EXTENSION_NAME)) return undefined;
  return isList(field) ? structIn(field.children[0]!) : field.layout === 'struct' ? field : undefined;
}

function levelOf(fields: readonly ColumnSpec[], kept: readonly string[] = []): Level {
  const indexOf = new Map(fields.map(({ name }, at) => [name, at]));
  const inner = fields.map(structIn).map((struct) => struct && levelOf(struct.children));
  // Fields that share a name are told apart by their order, so none of them can be left out.
  const hasTwins = indexOf.size < fields.length;
  const required = [...fields.keys()].filter(
    (at) => hasTwins || !fields[at]!.nullable || kept.includes(fields[at]!.name),
  );
  const size = inner.reduce((sum, level) => sum + (level?.size ?? 0), fields.length);
  return { fields, indexOf, inner: hasTwins ? [] : inner, required, size };
}

function narrowField(field: ColumnSpec, children: readonly FieldLike[]): FieldLike {
  return {
    ...field,
    type: withChildren(field.type, isList(field) ? [narrowField(field.children[0]!, children)] : children),
  };
}

function fieldsOf(level: Level, usage: Usage): FieldLike[] {
  return [...usage.keys()]
    .sort((left, right) => left - right)
    .map((at) => {
      const within = usage.get(at);
      return within ? narrowField(level.fields[at]!, fieldsOf(level.inner[at]!, within)) : level.fields[at]!;
    });
}

/** For the columns of each subset, and the fields of each struct that it narrows: the names in the whole schema. */
const wholeNames = new WeakMap<readonly ColumnSpec[], Level['indexOf']>();

/** If `fields` are part of a subset, the names that the whole schema has in their place. Rows may have nulls there. */
export const namesInWhole = (fields: readonly ColumnSpec[]) => wholeNames.get(fields);

function subsetOf(root: Level, usage: Usage): TableSpec {
  const link = (fields: readonly ColumnSpec[], level: Level, used: Usage): void => {
    wholeNames.set(fields, level.indexOf);
    for (const field of fields) {
      const at = level.indexOf.get(field.name)!;
      const within = used.get(at);
      if (within) link(structIn(field)!.children, level.inner[at]!, within);
    }
  };
  const subset = new TableSpec(fieldsOf(root, usage));
  link(subset.columns, root, usage);
  return subset;
}

function keyOf(usage: Usage): string {
  let key = '';
  for (const at of [...usage.keys()].sort((left, right) => left - right)) {
    const within = usage.get(at);
    key += within ? `${at}(${keyOf(within)})` : `${at},`;
  }
  return key;
}

/** How many recent subsets are kept, each with the encoders that others cache for it. */
const KEPT_SUBSETS = 64;

/** Chooses the subsets of one schema. Each method returns the schema itself if a subset would not pay, or not fit. */
export class FieldSubsets {
  readonly #spec: TableSpec;
  readonly #root: Level;
  readonly #subsets = new Map<string, TableSpec>();
  /** How many more fields the current append may use. Once it is negative, the search is over. */
  #budget = 0;

  /** The columns named in `kept` are in every subset. */
  constructor(spec: TableSpec, kept: readonly string[]) {
    this.#spec = spec;
    this.#root = levelOf(spec.columns, kept);
  }

  forRows(rows: readonly unknown[]): TableSpec {
    return this.#choose((usage) => {
      for (let row = 0; row < rows.length && this.#budget >= 0; row++) this.#addRecord(this.#root, usage, rows[row]);
    });
  }

  forSchemas(inputs: readonly TableSpec[]): TableSpec {
    return this.#choose((usage) => {
      for (const { columns } of inputs) this.#addFields(this.#root, usage, columns);
    });
  }

  #choose(search: (usage: Usage) => void): TableSpec {
    const { size } = this.#root;
    this.#budget = Math.min(size - FEWEST_OMITTED, size / 2);
    if (this.#budget <= 0) return this.#spec;
    const usage = this.#start(this.#root);
    search(usage);
    if (this.#budget < 0) return this.#spec;
    // A batch needs a column to have rows.
    if (usage.size === 0) this.#use(this.#root, usage, this.#root.fields[0]!.name, true);
    const key = keyOf(usage);
    const subset = this.#subsets.get(key) ?? subsetOf(this.#root, usage);
    this.#subsets.delete(key);
    if (this.#subsets.set(key, subset).size > KEPT_SUBSETS) this.#subsets.delete(this.#subsets.keys().next().value!);
    return subset;
  }

  #start(level: Level): Usage {
    const usage: Usage = new Map();
    for (const at of level.required) {
      if (--this.#budget < 0) break;
      usage.set(at, level.inner[at] && this.#start(level.inner[at]));
    }
    return usage;
  }

  /** Marks a field as used, and returns its index. With `isDivisible`, the fields within it are marked one by one. */
  #use(level: Level, usage: Usage, name: string, isDivisible: boolean): number {
    const at = level.indexOf.get(name);
    if (at === undefined) {
      this.#budget = -1;
      return -1;
    }
    const inner = level.inner[at];
    if (!usage.has(at)) {
      this.#budget--;
      usage.set(at, inner && this.#start(inner));
    }
    if (!isDivisible && usage.get(at)) {
      this.#budget -= inner!.size;
      usage.set(at, undefined);
    }
    return at;
  }

  #addRecord(level: Level, usage: Usage, record: unknown): void {
    if (!isRecord(record)) {
      this.#budget = -1;
      return;
    }
    for (const key in record) {
      const value = record[key];
      if (value === undefined || (value === null && level.indexOf.has(key))) continue;
      const at = this.#use(level, usage, key, true);
      if (this.#budget < 0) return;
      const within = usage.get(at);
      if (within) this.#addValue(level.fields[at]!, level.inner[at]!, within, value);
    }
  }

  #addValue(field: ColumnSpec, level: Level, usage: Usage, value: unknown): void {
    if (value === null || value === undefined) return;
    if (!isList(field)) this.#addRecord(level, usage, value);
    else if (!Array.isArray(value)) this.#budget = -1;
    else
      for (let at = 0; at < value.length && this.#budget >= 0; at++)
        this.#addValue(field.children[0]!, level, usage, value[at]);
  }

  #addFields(level: Level, usage: Usage, fields: readonly ColumnSpec[]): void {
    for (const field of fields) {
      const struct = structIn(field);
      const at = this.#use(level, usage, field.name, struct !== undefined);
      if (this.#budget < 0) return;
      const within = usage.get(at);
      if (within) this.#addFields(level.inner[at]!, within, struct!.children);
    }
  }
}
