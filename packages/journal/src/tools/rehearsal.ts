import { ArrowOutput, sliceBatch, TableSpec } from '@arrow-journal/ipc';
import type { RecordBatch, Schema } from 'apache-arrow';
import { type JournalOptions, type Settings, toSettings } from '../base/options.ts';
import {
  type AppendOptions,
  type ArrowData,
  type Journal,
  JournalHandle,
  TAKES_FIRST_VALUES,
} from '../handle/journal.ts';
import type { SourceProgress } from '../stored/source.ts';
import { Admission, rowsOf } from '../write/admission.ts';
import type { AppendResult } from '../write/write-path.ts';

/** What a producer needs of a journal. */
export type Appender = Pick<Journal, 'schema' | 'append' | 'source' | 'sources'>;

const FIRST_ROWS = 10;

/**
 * The options that apply to the appends of `journal`: its own, or else `options`, and the ordering that it has stored.
 */
export function settingsOf(journal: Journal | Rehearsal | undefined, options?: JournalOptions): Settings {
  if (journal instanceof Rehearsal) return journal.settings;
  const settings = (!options && journal && JournalHandle.settingsOf(journal)) || toSettings(options ?? {});
  const stored = journal?.stats();
  return {
    ...settings,
    timeColumn: settings.timeColumn ?? stored?.timeColumn,
    tieBreakers: settings.tieBreakers ?? stored?.tieBreakers,
  };
}

/**
 * Stands in for a journal in a dry run. It checks each append as the journal would, and follows the schema and the
 * sources, but keeps only the first few rows, in memory. It does not check the rows that are already stored, so it
 * accepts a widening that they would not survive.
 */
export class Rehearsal implements Appender {
  readonly settings: Settings;
  readonly firstRows: RecordBatch[] = [];
  schema: Schema | undefined;
  readonly #base: Appender | undefined;
  readonly #admission: Admission;
  readonly #sources = new Map<string, SourceProgress>();
  #spec: TableSpec | undefined;
  #rows = 0;

  /** `base` is the journal as it is now, or undefined if there is none yet. */
  constructor(base: Journal | Rehearsal | undefined, options?: JournalOptions) {
    this.settings = settingsOf(base, options);
    const { timeColumn, tieBreakers = [], spec } = this.settings;
    this.#base = base;
    this.#admission = new Admission(this.settings, { timeColumn, tieBreakers });
    this.#spec = base?.schema ? new TableSpec(base.schema.fields, base.schema.metadata) : spec;
    this.schema = this.#spec?.toSchema();
  }

  source(id: string): SourceProgress | undefined {
    return this.#sources.get(id) ?? this.#base?.source(id);
  }

  *sources(): IterableIterator<SourceProgress> {
    for (const source of this.#base?.sources() ?? []) if (!this.#sources.has(source.id)) yield source;
    yield* this.#sources.values();
  }

  async append(data: ArrowData | null, options: AppendOptions = {}): Promise<AppendResult> {
    const { source } = options;
    const offset = this.#rows;
    const { spec, batches } = data
      ? this.#admission.admitArrow(this.#spec, data, false, TAKES_FIRST_VALUES in options)
      : { spec: this.#spec, batches: [] };
    if (spec !== this.#spec) this.schema = spec?.toSchema();
    this.#spec = spec;
    for (const batch of batches) {
      const wanted = Math.min(batch.rows, FIRST_ROWS - this.#rows);
      if (wanted > 0) this.firstRows.push(new ArrowOutput(spec!).recordBatch(sliceBatch(spec!, batch, 0, wanted)));
      this.#rows += batch.rows;
    }
    if (source) this.#sources.set(source.id, { ...source, state: source.state, done: source.done ?? false });
    return { offset, rows: rowsOf(batches), duplicate: false };
  }
}
