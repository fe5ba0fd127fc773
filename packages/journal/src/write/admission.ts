import {
  addColumns,
  allowNulls,
  type Batch,
  batchBytes,
  checkBytes,
  checkJson,
  checkMaxFields,
  checkNullability,
  checkRows,
  conformEach,
  conformer,
  DirectEncoder,
  evolveSpec,
  FieldSubsets,
  fitRows,
  hasCode,
  hasJson,
  type InputPart,
  InputReader,
  JournalError,
  type Message,
  MessageEncoder,
  type RejectedRow,
  type RowRules,
  TableSpec,
  withGoodRows,
} from '@arrow-journal/ipc';
import { invalidOption } from '../base/check-options.ts';
import type { Settings } from '../base/options.ts';
import { type Time, TimeAxis } from '../time/axis.ts';
import { type Ordering, RowOrder } from '../time/order.ts';
import { isStorable, type TimeValue } from '../time/value.ts';
import { timeCheck } from './row-times.ts';

/** Checked rows, with their schema: the journal's, or an extension of it if they needed one. */
export interface Admitted {
  readonly spec: TableSpec | undefined;
  /** The schema of the batches, if it may differ from `spec`: the part of it that they use. */
  readonly rowSpec?: TableSpec;
  readonly batches: readonly Batch[];
  /** Set if the rows are already encoded. `batches` then has only the time column. */
  readonly messages?: readonly Message[];
  /** The rows that `admitGoodRows` left out. */
  readonly rejected?: RejectedRow[];
}

/** A schema, with the encoders and converters that are built once for it. */
class SchemaCodec {
  readonly spec: TableSpec;
  readonly axis: TimeAxis | undefined;
  readonly encoder: MessageEncoder;
  readonly direct: DirectEncoder | undefined;
  readonly #hasJson: boolean;
  #input: TableSpec | undefined;
  #conform: ((batch: Batch) => Batch[]) | undefined;

  constructor(spec: TableSpec, ordering: Ordering) {
    this.spec = spec;
    this.axis = RowOrder.of(spec, ordering)?.axis;
    this.encoder = new MessageEncoder(spec);
    this.#hasJson = hasJson(spec.columns);
    this.direct = this.#hasJson ? undefined : DirectEncoder.for(spec, this.axis?.columnIndex ?? -1);
  }

  conform(parts: readonly InputPart[]): Batch[] {
    const batches: Batch[] = [];
    let convertedBytes = 0;
    let firstRow = 0;
    for (const part of parts) {
      if (part.spec !== this.#input) this.#conform = conformer(part.spec, this.spec);
      this.#input = part.spec;
      for (const given of part.batches) {
        for (const batch of this.#conform!(given)) {
          if (batch !== given) convertedBytes = checkBytes(convertedBytes + batchBytes(batch));
          this.axis?.check(batch, firstRow);
          if (this.#hasJson) checkJson(this.spec, batch, firstRow);
          firstRow += batch.rows;
          checkNullability(this.spec, batch);
          if (batch.rows > 0) batches.push(batch);
        }
      }
    }
    return batches;
  }
}

/** Checks data against a journal's schema and watermark, and converts it. It changes nothing in the journal. */
export class Admission {
  readonly #settings: Settings;
  readonly #ordering: Ordering;
  readonly #rules: RowRules;
  readonly #reader = new InputReader();
  /** These two are for the journal's latest schema. */
  #codec: SchemaCodec | undefined;
  #subsets: { spec: TableSpec; subsets: FieldSubsets } | undefined;
  readonly #subsetCodecs = new WeakMap<TableSpec, SchemaCodec>();

  constructor(settings: Settings, ordering: Ordering) {
    this.#settings = settings;
    this.#ordering = ordering;
    this.#rules = {
      evolves: settings.evolveSchema,
      widens: settings.widenTypes,
      maxFields: settings.maxFields,
      timeColumn: ordering.timeColumn,
      declared: new Map(settings.declared?.columns.map((column) => [column.name, column])),
    };
  }

  /**
   * The batches share the memory of `data`. Throws `CodecNotLoaded` if the data is compressed and its codec is not
   * loaded.
   */
  admitArrow(spec: TableSpec | undefined, data: unknown, mayNarrow = false, takesFirstValues = false): Admitted {
    if (!spec) return this.#first(data);
    const parts = this.#reader.read(data);
    try {
      return this.#conform(spec, parts, mayNarrow);
    } catch (error) {
      const { evolveSchema, widenTypes } = this.#settings;
      const mayChange = evolveSchema || widenTypes || takesFirstValues || spec.hasNullType;
      if (!mayChange || !hasCode(error, 'SCHEMA_MISMATCH')) throw error;
      return this.#evolve(spec, this.#readAfresh(data), mayNarrow, takesFirstValues);
    }
  }

  /**
   * A faster `admitArrow`, for data that is copied into the WAL before the next call. `null` is an append without rows.
   */
  admitForLog(spec: TableSpec | undefined, data: unknown, takesFirstValues = false): Admitted {
    if (data === null) return { spec, batches: [] };
    const codec = spec && this.#codecOf(spec);
    const batch = codec?.direct?.accept(data);
    if (!batch) return this.admitArrow(spec, data, true, takesFirstValues);
    codec!.axis?.check(batch);
    return { spec, batches: [batch], messages: codec!.direct!.messages };
  }

  admitRows(spec: TableSpec | undefined, rows: unknown, rules = this.#rules): Admitted {
    if (!Array.isArray(rows)) throw new JournalError('INVALID_INPUT', 'appendRows takes an array of objects.');
    if (rows.length === 0) return { spec, batches: [] };
    const fitted = fitRows(rows, spec ?? this.#settings.declared, rules, (wide) =>
      this.#subsetsOf(withColumns(wide)).forRows(rows),
    );
    const { axis } = this.#rowCodecOf(fitted);
    if (axis?.isFloat || fitted.batches.some(({ columns }) => axis && columns[axis.columnIndex]!.nullCount > 0)) {
      rows.forEach(timeCheck(axis!.column.name));
    }
    return fitted;
  }

  /** Like `admitRows`, but leaves out each row that it or `countLate` would refuse. */
  admitGoodRows(
    spec: TableSpec | undefined,
    rows: unknown,
    watermark: TimeValue | undefined,
    mayWiden: boolean,
  ): Admitted {
    const rules = mayWiden ? this.#rules : { ...this.#rules, widens: false };
    const refusesLate = this.#settings.rejectsLate && watermark !== undefined;
    try {
      const admitted = this.admitRows(spec, rows, rules);
      if (refusesLate) this.countLate(admitted, this.carryWatermark(watermark, spec, admitted.spec));
      return { ...admitted, rejected: [] };
    } catch (error) {
      if (!(error instanceof JournalError) || !Array.isArray(rows)) throw error;
    }
    const limit = refusesLate ? { axis: this.#codecOf(spec!).axis!, watermark } : undefined;
    const check = timeCheck(this.#ordering.timeColumn, limit);
    const store = (good: readonly object[]) => this.admitRows(spec, good, rules);
    const { result, rejected } = withGoodRows(rows, spec ?? this.#settings.declared, rules, check, store);
    return { ...result, rejected };
  }

  messagesOf(admitted: Admitted): readonly Message[] {
    if (admitted.messages) return admitted.messages;
    const messages: Message[] = [];
    for (const batch of admitted.batches) this.#rowCodecOf(admitted).encoder.selfContained(batch, messages);
    return messages;
  }

  /** Converts a watermark to a later schema, which may have widened the time column. */
  carryWatermark(
    watermark: TimeValue | undefined,
    from: TableSpec | undefined,
    to: TableSpec | undefined,
  ): TimeValue | undefined {
    if (watermark === undefined || from === to) return watermark;
    return TimeAxis.of(to, this.#ordering)!.convert(watermark, TimeAxis.of(from, this.#ordering)!.unit);
  }

  /** Whether the values of the time column mean something else in `to` than in `from`. */
  changesTimes(from: TableSpec | undefined, to: TableSpec | undefined): boolean {
    return from !== to && TimeAxis.of(from, this.#ordering)?.hasSameValues(TimeAxis.of(to, this.#ordering)!) === false;
  }

  /** Returns the new watermark, or undefined if it would not advance. */
  advanceWatermark(
    spec: TableSpec | undefined,
    current: TimeValue | undefined,
    given: Time | undefined,
  ): TimeValue | undefined {
    if (given === undefined) return undefined;
    if (this.#ordering.timeColumn === undefined) throw invalidOption('A watermark needs a journal with a timeColumn.');
    if (!spec)
      throw invalidOption('A watermark needs the type of the time column. Give a schema, or append rows first.');
    const watermark = this.#codecOf(spec).axis!.parse('watermark', given, 'down');
    if (!isStorable(watermark)) throw invalidOption('The option "watermark" is far beyond any time.');
    return current === undefined || watermark > current ? watermark : undefined;
  }

  /** Counts the rows at or before the watermark. Throws if there are any and the options reject late rows. */
  countLate(admitted: Admitted, watermark: TimeValue | undefined): number {
    if (watermark === undefined) return 0;
    const { batches } = admitted;
    const { axis } = this.#rowCodecOf(admitted);
    let late = 0;
    for (const batch of batches) late += axis!.countAtOrBefore(batch, watermark);
    if (late === 0 || !this.#settings.rejectsLate) return late;
    const cause = `${late} of the rows have a "${axis!.column.name}" at or before the watermark ${watermark}.`;
    throw new JournalError(
      'LATE_DATA',
      `${cause} Leave them out, or open the journal with late: 'accept'. If the watermark is wrong, call resetWatermark.`,
      { row: firstAtOrBefore(axis!, batches, watermark), column: axis!.column.name },
    );
  }

  forget(): void {
    this.#codec = this.#subsets = undefined;
  }

  #subsetsOf(spec: TableSpec): FieldSubsets {
    const { timeColumn, tieBreakers } = this.#ordering;
    if (this.#subsets?.spec !== spec)
      this.#subsets = {
        spec,
        subsets: new FieldSubsets(spec, timeColumn === undefined ? [] : [timeColumn, ...tieBreakers]),
      };
    return this.#subsets.subsets;
  }

  #rowCodecOf({ spec, rowSpec = spec }: Pick<Admitted, 'spec' | 'rowSpec'>): SchemaCodec {
    if (rowSpec === spec) return this.#codecOf(spec!);
    if (!this.#subsetCodecs.has(rowSpec!)) this.#subsetCodecs.set(rowSpec!, new SchemaCodec(rowSpec!, this.#ordering));
    return this.#subsetCodecs.get(rowSpec!)!;
  }

  #conform(spec: TableSpec, parts: readonly InputPart[], mayNarrow: boolean): Admitted {
    const rowSpec = mayNarrow ? this.#subsetsOf(spec).forSchemas(parts.map((part) => part.spec)) : spec;
    return { spec, rowSpec, batches: this.#rowCodecOf({ spec, rowSpec }).conform(parts) };
  }

  #codecOf(spec: TableSpec): SchemaCodec {
    if (this.#codec?.spec !== spec) this.#codec = new SchemaCodec(spec, this.#ordering);
    return this.#codec;
  }

  #readAfresh(data: unknown): InputPart[] {
    this.#reader.forget();
    return this.#reader.read(data);
  }

  /**
   * The first data sets the schema. Columns with nulls become nullable, since `tableFromArrays` marks none as nullable.
   */
  #first(data: unknown): Admitted {
    const parts = this.#readAfresh(data);
    let { spec } = parts[0]!;
    if (spec.columns.length === 0 && parts.every((part) => part.spec === spec && rowsOf(part.batches) === 0)) {
      return { spec: undefined, batches: [] };
    }
    const { declared, evolveSchema, maxFields } = this.#settings;
    checkMaxFields(spec, maxFields);
    if (evolveSchema) return this.#evolve(declared ?? withColumns(spec), parts);
    for (const part of parts) {
      for (const batch of conformEach(part.spec, spec, part.batches)) spec = allowNulls(spec, batch);
    }
    return { spec, batches: this.#codecOf(withColumns(spec)).conform(parts) };
  }

  #evolve(base: TableSpec, parts: readonly InputPart[], mayNarrow = false, fillsEmptyStructs = false): Admitted {
    const { evolveSchema, maxFields } = this.#settings;
    const start = this.#withDeclared(base, parts);
    const united = parts.reduce((wider, part) => addColumns(wider, part.spec), start);
    if (evolveSchema || fillsEmptyStructs) checkMaxFields(united, maxFields, base);
    // Two passes, because a column that a later part adds is null in the earlier parts.
    const spec = [...parts, ...parts].reduce(
      (wider, part) => evolveSpec(wider, part.spec, part.batches, { ...this.#settings, fillsEmptyStructs }),
      start,
    );
    return this.#conform(checkMaxFields(spec, maxFields, base), parts, mayNarrow);
  }

  /** Gives their declared types to the columns of `parts` that are new to `base`, or of type `Null` in it. */
  #withDeclared(base: TableSpec, parts: readonly InputPart[]): TableSpec {
    const { declared, evolveSchema } = this.#settings;
    if (!declared) return base;
    const given = new Set(parts.flatMap(({ spec }) => spec.columns.map(({ name }) => name)));
    const stored = new Map(base.columns.map((column) => [column.name, column]));
    const untyped = declared.columns.filter(
      ({ name }) => given.has(name) && (stored.has(name) ? stored.get(name)!.layout === 'null' : evolveSchema),
    );
    if (untyped.length === 0) return base;
    // The other columns are named too, since `addColumns` makes those that it is not given nullable.
    const names = new Set(untyped.map(({ name }) => name));
    return addColumns(base, new TableSpec([...base.columns.filter(({ name }) => !names.has(name)), ...untyped]));
  }
}

export function rowsOf(batches: readonly Batch[]): number {
  let rows = 0;
  for (const batch of batches) rows += batch.rows;
  return checkRows(rows);
}

function firstAtOrBefore(axis: TimeAxis, batches: readonly Batch[], limit: TimeValue): number {
  let earlier = 0;
  for (const batch of batches) {
    for (let row = 0; row < batch.rows; row++) if (axis.valueAt(batch, row) <= limit) return earlier + row;
    earlier += batch.rows;
  }
  return -1;
}

function withColumns(spec: TableSpec): TableSpec {
  if (spec.columns.length > 0) return spec;
  throw new JournalError('INVALID_INPUT', 'The first rows give the journal its schema, and these have no columns.');
}
