/**
 * The boundary between two copies of apache-arrow.
 *
 * The build bundles one fixed version, our *own* copy, and every import of 'apache-arrow' in the source means that one.
 * So what a journal accepts and stores does not depend on the application. The application has its own copy, the
 * *peer*: any version from 18 on, in its ES or its CommonJS build. A copy's functions silently lose the data of another
 * copy's objects, so every schema, batch and table must pass through an `ArrowCopy` on its way to the application.
 */
import type * as Arrow from 'apache-arrow';
import type { Data, DataType, Dictionary, Field, Int32, RecordBatch, Schema, Table, Vector } from 'apache-arrow';
import { IntervalUnit, Type } from 'apache-arrow';
import { JournalError } from '../base/error.ts';
import { pathOf } from '../schema/copy.ts';
import { describeType, parametersOf, rulesFor, type TypeRule } from '../schema/types.ts';

/** The exports of a copy of apache-arrow. An older version lacks some of them. */
export type ArrowModule = typeof Arrow;

/** Converts objects of our own copy to those of another. The results share their buffers and metadata. */
export interface ArrowCopy {
  /** This and `table` throw `UNSUPPORTED_TYPE` for a type that the copy cannot hold. */
  recordBatch(batch: RecordBatch): RecordBatch;
  table(table: Table): Table;
  /** Converts a schema, and never throws. A type that the copy cannot hold stays an object of our own copy. */
  describe(schema: Schema): Schema;
}

const same = <T>(value: T) => value;

export const OWN_ARROW: ArrowCopy = { recordBatch: same, table: same, describe: same };

/** For a type that apache-arrow 18 cannot hold, the export that a copy has if it can, and the first version with it. */
function requirementOf(type: DataType): [name: keyof ArrowModule, version: string] | undefined {
  switch (type.typeId) {
    case Type.Utf8View:
      return ['Utf8View', '21.2'];
    case Type.BinaryView:
      return ['BinaryView', '21.2'];
    case Type.LargeList:
      return ['LargeList', '21.2'];
    case Type.Interval:
      return parametersOf(type).unit === IntervalUnit.MONTH_DAY_NANO ? ['IntervalMonthDayNano', '20'] : undefined;
    default:
      return undefined;
  }
}

interface ConvertedSchema {
  readonly schema: Schema;
  /** The type of its batches' data. */
  readonly rowType: DataType;
  /** The error message for its first type that the peer cannot hold. */
  readonly refusal: string | undefined;
}

export class PeerArrow implements ArrowCopy {
  readonly #arrow: ArrowModule;
  readonly #rules: ReadonlyMap<Type, TypeRule>;
  /** Shared objects stay shared, because apache-arrow compares schemas and dictionaries by identity first. */
  readonly #schemas = new WeakMap<Schema, ConvertedSchema>();
  readonly #dictionaries = new WeakMap<Vector, Vector>();

  constructor(arrow: ArrowModule) {
    this.#arrow = arrow;
    this.#rules = rulesFor(arrow);
  }

  describe(schema: Schema): Schema {
    return this.#convert(schema).schema;
  }

  recordBatch(batch: RecordBatch): RecordBatch {
    const { schema, rowType } = this.#convertFully(batch.schema);
    const data = this.#data(batch.data, rowType);
    // Bypass the constructor, as `ArrowOutput` does.
    return Object.assign(Object.create(this.#arrow.RecordBatch.prototype), { schema, data, _metadata: new Map() });
  }

  table({ schema, batches }: Table): Table {
    return new this.#arrow.Table(
      this.#convertFully(schema).schema,
      batches.map((batch) => this.recordBatch(batch)),
    );
  }

  #convertFully(own: Schema): ConvertedSchema {
    const converted = this.#convert(own);
    if (converted.refusal) throw new JournalError('UNSUPPORTED_TYPE', converted.refusal);
    return converted;
  }

  #convert(own: Schema): ConvertedSchema {
    const known = this.#schemas.get(own);
    if (known) return known;
    const arrow = this.#arrow;
    let refusal: string | undefined;

    const convertType = (type: DataType, path: string): DataType => {
      if (type.typeId === Type.Dictionary) {
        const { dictionary, indices, id, isOrdered } = type as Dictionary;
        return new arrow.Dictionary(convertType(dictionary, path), convertType(indices, path) as Int32, id, isOrdered);
      }
      const requirement = requirementOf(type);
      if (requirement && !(requirement[0] in arrow)) {
        refusal ??=
          `Column "${path}" has the type ${describeType(type)}, which the installed apache-arrow cannot hold. ` +
          `Install apache-arrow ${requirement[1]} or later, or read without that column.`;
        return type;
      }
      const children = (type.children ?? []).map((child) => convertField(child, path));
      return this.#rules.get(type.typeId)!.create(parametersOf(type), children);
    };
    const convertField = ({ name, type, nullable, metadata }: Field, parent: string): Field =>
      new arrow.Field(name, convertType(type, pathOf(parent, name)), nullable, metadata);

    const fields = own.fields.map((field) => convertField(field, ''));
    const converted = { schema: new arrow.Schema(fields, own.metadata), rowType: new arrow.Struct(fields), refusal };
    this.#schemas.set(own, converted);
    return converted;
  }

  #data(own: Data, type: DataType): Data {
    const { offset, length, buffers, variadicBuffers } = own;
    const children = own.children.map((child, at) => this.#data(child, type.children[at]!.type));
    const dictionary = own.dictionary && this.#dictionary(own.dictionary, (type as Dictionary).dictionary);
    // The getter of a union adds up its children's nulls, but the union itself has none.
    const nullCount = type.typeId === Type.Union ? 0 : own.nullCount;
    return new this.#arrow.Data(type, offset, length, nullCount, buffers, children, dictionary, variadicBuffers);
  }

  #dictionary(own: Vector, type: DataType): Vector {
    let vector = this.#dictionaries.get(own);
    if (!vector) {
      vector = new this.#arrow.Vector(own.data.map((chunk) => this.#data(chunk, type)));
      this.#dictionaries.set(own, vector);
    }
    return vector;
  }
}
