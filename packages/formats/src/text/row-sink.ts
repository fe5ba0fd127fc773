import { ArrowOutput, type ColumnSpec, describeType, type FieldLike, TableSpec } from '@arrow-journal/ipc';
import { type DataType, type RecordBatch, Struct, Type } from 'apache-arrow';
import { flag, type InputSettings } from '../base/options.ts';
import { builderFor } from '../build/builder-for.ts';
import type { ColumnRules } from '../build/encoder.ts';
import { StructBuilder } from '../build/nested-builders.ts';
import { scalarType, widenedType } from '../infer/choose-type.ts';
import { observeField } from '../infer/observe.ts';
import { Profile } from '../infer/profile.ts';
import { borrowConventions, type OtherInput, resolveConventions, resolvedProfile } from '../infer/resolve.ts';
import type { Input } from '../input/input.ts';
import { matchNames } from '../scan/names.ts';
import { Conventions } from '../values/conventions.ts';
import { BadRow, badValue, quoted } from '../values/problem.ts';
import type { OpenText } from './open-text.ts';
import { cellsOf, checkTypeNames, decideFields, type InputColumn, inputColumnsFor, parsingSpec } from './plan.ts';
import { emptyProfile, profileFile, profileWindow } from './profiling.ts';
import type { TextWarnings } from './text-warnings.ts';

/** Describes the table that the rows of an input are read into. */
export interface Target {
  /** The existing columns. Their types decide how their text is parsed. */
  readonly fields: readonly FieldLike[];
  /** Whether a struct may gain fields, and a column that is not nullable may take a null. */
  readonly evolvesSchema?: boolean | undefined;
  /** Whether a field may get a wider type, for a value that does not fit. */
  readonly widensTypes?: boolean | undefined;
  /** Whether the table outlives the input, so that a column without values had better wait for its type. */
  readonly isJournal?: boolean | undefined;
  readonly timeColumn?: string | undefined;
  /** If true, a last row that more text could change is left for a later read. */
  readonly isGrowing?: boolean | undefined;
  /** Profiles the inputs that follow, because the type of a new column must hold their values too. */
  readonly profileLaterFiles?: (() => Promise<Profile>) | undefined;
  /** The other inputs of the ingest, from the nearest on. They settle what this one leaves ambiguous. */
  readonly otherInputs?: (() => AsyncIterable<OtherInput>) | undefined;
  /** Columns that the caller adds to the rows, which the `types` option may name too. */
  readonly addedColumns?: readonly string[] | undefined;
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
  readonly #warnings: TextWarnings;
  /** The fields that the next `inferTypes` widens. */
  readonly #widenings = new Map<string, Profile>();
  readonly #targetNames: ReadonlySet<string>;
  /** The target's fields, and those decided since. */
  #known: readonly FieldLike[];
  #profile: Profile;
  #isProfiled = false;
  #rows = new StructBuilder(ROW_SPEC, []);
  #output = new ArrowOutput(new TableSpec([]));
  #maxRows = 1;
  /** The types of the fields in `#rows` by path, without those that come from the `types` option. */
  readonly #ungivenTypes = new Map<string, DataType>();

  constructor(input: Input, text: OpenText, settings: InputSettings, target: Target, warnings: TextWarnings) {
    this.#input = input;
    this.#text = text;
    this.#settings = settings;
    this.#target = target;
    this.#targetNames = new Set(target.fields.map(({ name }) => name));
    this.#conventions = new Conventions(settings, text.layout?.delimiter);
    this.#conventions.onGuess = (column, message) => this.#warn('guess', column, message);
    this.#warnings = warnings;
    this.#known = target.fields;
    this.#profile = emptyProfile(text, target.timeColumn);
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

  /** Whether `inferTypes` might make a bad row fit. If so, the caller must call it next. */
  mayMend(bad: BadRow): boolean {
    const { kind, column } = bad;
    if (kind === 'malformed' || (kind === 'unknownField' && !this.#target.evolvesSchema)) return false;
    if (kind !== 'mismatch') return !(this.#input.file && this.#isProfiled);
    const misfit = this.#target.widensTypes ? this.#misfitOf(bad) : undefined;
    if (misfit?.wider) this.#widenings.set(column!, misfit.value);
    return misfit?.wider !== undefined;
  }

  /** Says how to get a bad row stored, where the type of its column is in the way. */
  adviceFor(bad: BadRow): string | undefined {
    const anew = (type: string) => `ingest into a new journal with ${flag('types', `${bad.column}=${type}`)}.`;
    if (bad.kind === 'untyped' || bad.kind === 'unknownField') {
      const asJson = `If the keys are data, ${anew('json')}`;
      return this.#target.evolvesSchema || bad.kind === 'untyped'
        ? asJson
        : `Add it with ${flag('evolveSchema')}. ${asJson}`;
    }
    const misfit = bad.kind === 'mismatch' ? this.#misfitOf(bad) : undefined;
    if (!misfit || !this.#target.isJournal) return undefined;
    if (misfit.wider) return `To let the column grow to ${describeType(misfit.wider)}, use ${flag('widenTypes')}.`;
    if (bad.column === this.#target.timeColumn && misfit.type.typeId !== Type.Date) return undefined;
    const needsTime = misfit.type.typeId === Type.Date && scalarType(misfit.value).typeId === Type.Timestamp;
    return `If the value is right, ${anew(needsTime ? 'timestamp' : 'string')}`;
  }

  /** Describes a value that does not fit a type which the user did not give. */
  #misfitOf({
    column,
    value: text,
  }: BadRow): { type: DataType; value: Profile; wider: DataType | undefined } | undefined {
    const type = this.#ungivenTypes.get(column!);
    if (!type || text === undefined) return undefined;
    const observed = new Profile();
    observeField(observed, Buffer.from(text), 0, Buffer.byteLength(text), 0);
    const value = resolvedProfile(observed, this.#conventions);
    return { type, value, wider: widenedType(type, value) };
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
    if (target.otherInputs) await borrowConventions(this.#conventions, this.#profile, target.otherInputs());
    const inputColumns = this.#inputColumns();
    const names = this.#names(inputColumns);
    const hasValues = (key: string) => Boolean(this.#profile.members[this.#profile.keys.indexOf(key)]?.seen);
    const needsLater =
      inputColumns.some(({ key, field }) => !field || (field.type.typeId === Type.Null && hasValues(key))) ||
      matchNames([...types.keys()], names).includes(-1);
    const later = (needsLater && (await target.profileLaterFiles?.())) || new Profile();
    // Skip the check for a JSON stream, whose later rows may bring more keys.
    if (this.#input.file || this.#text.layout) checkTypeNames(types, [...new Set([...names, ...later.keys.names])]);
    const evidence = { own: this.#profile, later, conventions: this.#conventions };
    const fields = decideFields(inputColumns, evidence, {
      leavesTypesOpen: target.isJournal === true,
      addsFields: target.evolvesSchema === true,
      widenings: this.#widenings,
      warn: (warning) => this.#warnings.add(`text ${warning.column}`, warning),
    });
    this.#widenings.clear();
    this.#use(inputColumns, fields);
  }

  #warn(cause: string, column: string, message: string): void {
    this.#warnings.add(`${cause} ${column}`, { line: this.#text.records.startLine, column, message });
  }

  #rulesFor({ name, isGiven }: InputColumn): ColumnRules {
    if (isGiven) return { isGiven };
    const confirm = (type: string) => `To accept that, use ${flag('types', `${name}=${type}`)}.`;
    const onText: ColumnRules['onText'] = (path, text) => {
      if (this.#warnings.has(`text ${path}`)) return;
      this.#warn(
        'text',
        path,
        `The JSON value ${quoted(text())} is stored as text, like the rest of its column. ${confirm('string')}`,
      );
    };
    const onRounded: ColumnRules['onRounded'] = (path, text) => {
      const reason = `has more digits than the column's type, Float64, keeps. ${confirm('float64')}`;
      // To widen types is to ask for exact values, but no wider type holds every Float64.
      if (this.#target.widensTypes) throw badValue(path, text, { reason });
      this.#warn('rounded', path, `${quoted(text)} is rounded: it ${reason}`);
    };
    // The type of a new column was chosen to hold all of a file's values.
    const isNew = this.#input.file !== undefined && !this.#targetNames.has(name);
    return { onText, onRounded: isNew ? undefined : onRounded };
  }

  #names(inputColumns: readonly InputColumn[]): string[] {
    return [...inputColumns, ...this.#known].map(({ name }) => name).concat(this.#target.addedColumns ?? []);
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
    const spec = parsingSpec(fields, this.#target.evolvesSchema === true);
    const builders = spec.columns.map((column, at) =>
      builderFor(column, this.#conventions, !this.#text.layout, this.#rulesFor(inputColumns[at]!)),
    );
    for (const builder of builders) builder.isTimeColumn = builder.spec.name === this.#target.timeColumn;
    const remember = ({ path, type, children }: ColumnSpec) => {
      this.#ungivenTypes.set(path, type);
      children.forEach(remember);
    };
    spec.columns.filter((_, at) => !inputColumns[at]!.isGiven).forEach(remember);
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
