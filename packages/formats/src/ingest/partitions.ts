import { dirname, sep } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import {
  ArrowOutput,
  type Column,
  emptyIsoTime,
  type FieldLike,
  InputReader,
  JournalError,
  nullColumn,
  parseField,
  scanIsoTime,
  TableSpec,
  takeColumn,
} from '@arrow-journal/ipc';
import { type RecordBatch, Type } from 'apache-arrow';
import { flag, type InputSettings } from '../base/options.ts';
import type { Warn } from '../base/warnings.ts';
import { builderFor } from '../build/builder-for.ts';
import { matchNames } from '../scan/names.ts';
import { parsingSpec } from '../text/plan.ts';
import { Conventions } from '../values/conventions.ts';
import { BadRow, quoted } from '../values/problem.ts';

/** How Hive and Spark, and DuckDB, write a null. */
const NULLS = ['__HIVE_DEFAULT_PARTITION__', 'NULL'];

/** The values that folders such as `region=north` give to the rows of the file at `path`. */
export function partitionsOf(path: string): Map<string, string | null> {
  const values = new Map<string, string | null>();
  for (const folder of dirname(path).split(sep === '/' ? '/' : /[\\/]/)) {
    const [, key, value] = /^([^=]+)=([^=]*)$/.exec(folder) ?? [];
    if (key !== undefined) values.set(percentDecode(key), NULLS.includes(value!) ? null : percentDecode(value!));
  }
  return values;
}

/** For each key in the folders of `paths`, a field whose type holds all of its values without changing their text. */
export function inferPartitionFields(paths: readonly string[]): Map<string, FieldLike> {
  const typeOf = (value: string) => {
    if (/^(?:0|-?[1-9]\d{0,17})$/.test(value)) return 'int64';
    return /^\d{4}-\d\d-\d\d$/.test(value) && scanIsoTime(value, emptyIsoTime()) ? 'date' : 'string';
  };
  const types = new Map<string, string | undefined>();
  for (const [key, value] of paths.flatMap((path) => [...partitionsOf(path)])) {
    const [earlier, type] = [types.get(key), value === null ? undefined : typeOf(value)];
    types.set(key, earlier && type && earlier !== type ? 'string' : (earlier ?? type));
  }
  return new Map([...types].map(([key, type = 'string']) => [key, parseField(key, type)]));
}

export interface PartitionRules {
  readonly known: readonly FieldLike[];
  readonly inferred: ReadonlyMap<string, FieldLike>;
  readonly addsColumns: boolean;
  readonly warn: Warn;
}

/** Adds to a file's rows the columns that its folders name. A column in which the file has values itself is kept. */
export class PartitionColumns {
  readonly #columns: { field: FieldLike; text: string | null; isGiven: boolean; isAllowed: boolean }[];
  readonly #settings: InputSettings;
  readonly #warn: Warn;
  readonly #reader = new InputReader();
  /** The columns that need no more attention, because the file has them or a warning was given. */
  readonly #leftOut = new Set<string>();

  constructor(path: string, settings: InputSettings, { known, inferred, addsColumns, warn }: PartitionRules) {
    const values = partitionsOf(path);
    const matches = matchNames([...values.keys()], values.size > 0 ? known.map(({ name }) => name) : []);
    this.#columns = [...values].map(([key, text], at) => {
      const [stored, given] = [known[matches[at]!], settings.types.get(key)];
      const { type, metadata = null } =
        given ?? (stored && stored.type.typeId !== Type.Null ? stored : inferred.get(key)!);
      const field = { name: stored?.name ?? key, type, metadata, nullable: true };
      return { field, text, isGiven: given !== undefined, isAllowed: addsColumns || stored !== undefined };
    });
    this.#settings = settings;
    this.#warn = warn;
  }

  get names(): string[] {
    return this.#columns.map(({ field }) => field.name);
  }

  addTo(given: RecordBatch): RecordBatch {
    if (this.#leftOut.size === this.#columns.length) return given;
    const { spec, batches } = this.#reader.read(given)[0]!;
    const fields: FieldLike[] = [...spec.columns];
    const columns: Column[] = [...(batches[0]?.columns ?? spec.columns.map((column) => nullColumn(column, 0)))];
    const rows = given.numRows;
    for (const { field, text, isGiven, isAllowed } of this.#columns) {
      const { name } = field;
      const own = matchNames(
        [name],
        spec.columns.map((column) => column.name),
      )[0]!;
      if (own >= 0 && columns[own]!.nullCount < rows) this.#leftOut.add(name);
      if (this.#leftOut.has(name)) continue;
      if (!isAllowed) {
        this.#leftOut.add(name);
        const message = `The folder gives the value ${quoted(text ?? 'null')}, which is left out, because the journal lacks the column. Add it with ${flag('evolveSchema')}.`;
        this.#warn({ column: name, message });
        continue;
      }
      const at = own < 0 ? fields.length : own;
      [fields[at], columns[at]] = this.#repeat(field, text, isGiven, rows);
    }
    return new ArrowOutput(new TableSpec(fields, spec.metadata)).recordBatch({ rows, columns });
  }

  #repeat(field: FieldLike, text: string | null, isGiven: boolean, rows: number): [FieldLike, Column] {
    const spec = parsingSpec([field], true).columns[0]!;
    // The 0 of month=03 is padding, and not part of a code.
    const rules = { isGiven: isGiven || (text?.length ?? 0) <= 2 };
    const builder = builderFor(spec, new Conventions(this.#settings), true, rules);
    try {
      if (text === null) builder.appendNull();
      else builder.appendText(Buffer.from(text), 0, Buffer.byteLength(text));
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      throw new JournalError(
        'INVALID_INPUT',
        `In the folder that gives the column ${quoted(field.name)}, ${error.message}`,
      );
    }
    return [spec, takeColumn(spec, builder.finish(), new Int32Array(rows))];
  }
}
