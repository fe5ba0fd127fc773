import { Data, type DataType, type Dictionary, RecordBatch, type Schema, Struct, Table, Vector } from 'apache-arrow';
import { type ArrayClass, viewAs } from '../base/bytes.ts';
import type { Batch, Column, DictionaryValues } from '../column/column.ts';
import { widen } from '../column/offsets.ts';
import { toViews } from '../column/views.ts';
import { shareDictionaries } from '../dictionary/shared.ts';
import type { ColumnSpec, TableSpec } from '../schema/spec.ts';

type Buffers = [offsets?: unknown, values?: unknown, validity?: unknown, typeIds?: unknown];

/** Converts batches to apache-arrow objects. They share the batches' buffers, and all use one new `Schema`. */
export class ArrowOutput {
  readonly schema: Schema;
  readonly #spec: TableSpec;
  readonly #rowType: Struct;
  /**
   * One vector for each dictionary: apache-arrow's writers treat a dictionary as unchanged only if it is the same
   * object.
   */
  readonly #vectors = new WeakMap<DictionaryValues, Vector>();

  constructor(spec: TableSpec) {
    this.#spec = spec;
    this.schema = spec.toSchema();
    this.#rowType = new Struct(this.schema.fields);
  }

  recordBatch({ rows, columns }: Batch): RecordBatch {
    const children = this.#spec.columns.map((spec, at) => this.#data(spec, this.schema.fields[at]!.type, columns[at]!));
    const data = new Data(this.#rowType, 0, rows, 0, [undefined, undefined, new Uint8Array(0)] as never, children);
    // Bypass the constructor. It rebuilds the schema by name, which is slow and gives same-named columns one type.
    return Object.assign(Object.create(RecordBatch.prototype), { schema: this.schema, data, _metadata: new Map() });
  }

  /**
   * The batches of the table share one dictionary for each field, if its index type allows. apache-arrow's file writer
   * needs that.
   */
  table(batches: readonly Batch[]): Table {
    const shared = shareDictionaries(this.#spec.columns, batches).flat();
    return new Table(
      this.schema,
      shared.map((batch) => this.recordBatch(batch)),
    );
  }

  #data(spec: ColumnSpec, type: DataType, column: Column): Data {
    const { layout, addressing } = spec;
    const buffers: Buffers = [undefined, undefined, column.validity];
    let heaps: Uint8Array[] = [];
    let dictionary: Vector | undefined;
    if (addressing === 'view') {
      const { views, heap } = toViews(column);
      buffers[1] = views;
      heaps = [heap];
    } else if (spec.dictionary) {
      const { indices, dictionary: valueType } = type as Dictionary;
      buffers[1] = viewAs(indices.ArrayType as ArrayClass<unknown>, column.values);
      dictionary = this.#vector(spec.dictionary.values, valueType, column.dictionary!);
    } else if (spec.childOfTypeId) {
      buffers[2] = undefined;
      buffers[3] = viewAs(Int8Array, column.values);
    } else if (layout === 'bits' || layout === 'fixed' || layout === 'bytes') {
      buffers[1] = viewAs(type.ArrayType as ArrayClass<unknown>, column.values);
    }
    if (addressing === 'int64') buffers[0] = viewAs(BigInt64Array, widen(column.offsets));
    else if (addressing === 'int32' && (layout === 'bytes' || layout === 'list' || layout === 'denseUnion')) {
      buffers[0] = column.offsets;
    }
    const children = spec.children.map((child, at) => this.#data(child, type.children[at]!.type, column.children[at]!));
    return new Data(type, 0, column.length, column.nullCount, buffers as never, children, dictionary, heaps);
  }

  #vector(spec: ColumnSpec, type: DataType, dictionary: DictionaryValues): Vector {
    let vector = this.#vectors.get(dictionary);
    if (!vector) {
      vector = new Vector([this.#data(spec, type, dictionary.values)]);
      this.#vectors.set(dictionary, vector);
    }
    return vector;
  }
}
