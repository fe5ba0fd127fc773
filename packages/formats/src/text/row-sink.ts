import { ArrowOutput, type FieldLike, TableSpec } from '@arrow-journal/ipc';
import { type RecordBatch, Struct } from 'apache-arrow';
import type { InputSettings } from '../base/options.ts';
import { builderFor } from '../build/builder-for.ts';
import { StructBuilder } from '../build/nested-builders.ts';
import { Profile } from '../infer/profile.ts';
import { resolveConventions } from '../infer/resolve.ts';
import type { Input } from '../input/input.ts';
import { matchNames } from '../scan/names.ts';
import { Conventions } from '../values/conventions.ts';
import { BadRow } from '../values/problem.ts';
import type { OpenText } from './open-text.ts';
import { cellsOf, checkTypeNames, decideFields, type InputColumn, inputColumnsFor, parsingSpec } from './plan.ts';
import { emptyProfile, profileFile, profileWindow } from './profiling.ts';

/** Describes the table that the rows of an input are read into. */
export interface Target {
  /** The existing columns. Their types decide how their text is parsed. */
  readonly fields: readonly FieldLike[];
  /** Whether to accept a null in a column that is not nullable. */
  readonly allowsNulls: boolean;
  readonly timeColumn?: string | undefined;
  /** If true, a last row that more text could change is left for a later read. */
  readonly isGrowing?: boolean | undefined;
  /** Profiles the inputs that follow, because the type of a new column must hold their values too. */
  readonly profileLaterFiles?: (() => Promise<Profile>) | undefined;
  readonly onActivity?: (() => void) | undefined;
}

const ROW_SPEC = new TableSpec([{ name: '', type: new Struct([]), nullable: false }]).columns[0]!;
/** The most values in a batch. It limits memory when a wide table has short rows. */
const BATCH_CELLS = 2 ** 21;

/**
 * Decides the columns of a text input, and collects its rows in builders. It profiles the input only when it has to.
 */
export class RowSink {
  readonly #input: Input;
  readonly #text: OpenText;
  readonly #settings: InputSettings;
  readonly #target: Target;
  readonly #conventions: Conventions;
  /** The target's fields, and those decided since. */
  #known: readonly FieldLike[];
  #profile: Profile;
  #isProfiled = false;
  #rows = new StructBuilder(ROW_SPEC, []);
  #output = new ArrowOutput(new TableSpec([]));
  #maxRows = 1;

  constructor(input: Input, text: OpenText, settings: InputSettings, target: Target) {
    this.#input = input;
    this.#text = text;
    this.#settings = settings;
    this.#target = target;
    this.#conventions = new Conventions(settings, text.layout?.delimiter);
    this.#known = target.fields;
    this.#profile = emptyProfile(text, target.timeColumn);
  }

  get rows(): number {
    return this.#rows.length;
  }

  get isFull(): boolean {
    return this.#rows.length >= this.#maxRows;
  }

  /** Adds the current row. If the row is bad, it adds none of its values and returns the reason. */
  add(): BadRow | undefined {
    const { records } = this.#text;
    if (records.syntaxError) return records.syntaxError;
    try {
      records.build(this.#rows);
      return undefined;
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      this.#rows.truncate(this.#rows.length);
      return error;
    }
  }

  take(): RecordBatch {
    const { length, children } = this.#rows.finish();
    return this.#output.recordBatch({ rows: length, columns: children });
  }

  /** Call once, before the first row. */
  async start(): Promise<void> {
    const inputColumns = this.#inputColumns();
    const hasUnseenType = matchNames([...this.#settings.types.keys()], this.#names(inputColumns)).includes(-1);
    const isUndecided = inputColumns.length === 0 || inputColumns.some((inputColumn) => !inputColumn.field);
    if (isUndecided || hasUnseenType || !this.#input.file) await this.inferTypes();
    else
      this.#use(
        inputColumns,
        inputColumns.map((inputColumn) => inputColumn.field!),
      );
  }

  /** Profiles a file, or the buffered part of a stream, and decides the columns again. The sink must be empty. */
  async inferTypes(): Promise<void> {
    const target = this.#target;
    const { types } = this.#settings;
    if (!this.#input.file) profileWindow(this.#text.records, this.#profile);
    else if (!this.#isProfiled) {
      const context = { ...target, known: target.fields.map((field) => field.name) };
      this.#profile = (await profileFile(this.#input, this.#settings, context))?.rows ?? this.#profile;
    }
    this.#isProfiled = true;
    resolveConventions(this.#conventions, this.#profile);
    const inputColumns = this.#inputColumns();
    const names = this.#names(inputColumns);
    const needsLater =
      inputColumns.some((inputColumn) => !inputColumn.field) || matchNames([...types.keys()], names).includes(-1);
    const later = (needsLater && (await target.profileLaterFiles?.())) || new Profile();
    // Skip the check for a JSON stream, whose later rows may bring more keys.
    if (this.#input.file || this.#text.layout) checkTypeNames(types, [...new Set([...names, ...later.keys.names])]);
    this.#use(
      inputColumns,
      decideFields(inputColumns, this.#known, { own: this.#profile, later, conventions: this.#conventions }),
    );
  }

  #names(inputColumns: readonly InputColumn[]): string[] {
    return [...inputColumns, ...this.#known].map(({ name }) => name);
  }

  /**
   * For CSV, the columns of the header. For JSON, the known columns under their matching keys, followed by the other
   * keys.
   */
  #inputColumns(): InputColumn[] {
    const known = this.#known.map((field) => field.name);
    const seen = this.#profile.keys.names;
    const matches = matchNames(known, seen);
    const taken = new Set(matches);
    const keys = this.#text.layout?.names ?? [
      ...known.map((name, at) => seen[matches[at]!] ?? name),
      ...seen.filter((_, at) => !taken.has(at)),
    ];
    return inputColumnsFor(keys, this.#known, this.#settings.types);
  }

  #use(inputColumns: readonly InputColumn[], fields: readonly FieldLike[]): void {
    const spec = parsingSpec(fields, this.#target.allowsNulls);
    const builders = spec.columns.map((column, at) =>
      builderFor(column, this.#conventions, !this.#text.layout, inputColumns[at]!.isGiven === true),
    );
    this.#known = fields;
    this.#rows = new StructBuilder(
      ROW_SPEC,
      builders,
      inputColumns.map((inputColumn) => inputColumn.key),
    );
    this.#output = new ArrowOutput(spec);
    this.#maxRows = Math.ceil(BATCH_CELLS / (1 + cellsOf(spec.columns)));
  }
}
