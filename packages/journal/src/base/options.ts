import { checkMaxFields, isSchemaLike, MAX_FIELDS, parseField, TableSpec } from '@arrow-journal/ipc';
import type { DataType, Schema } from 'apache-arrow';
import type { Archive } from './archive.ts';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkKeys,
  checkLimit,
  checkNames,
  checkString,
  invalidOption,
} from './check-options.ts';

export type Durability = 'sync' | 'blocking' | 'relaxed';
export type Compression = 'none' | 'lz4' | 'zstd';

export interface JournalOptions<Name extends string = string> {
  /**
   * An Arrow schema, or types by column name, such as `{ time: 'timestamp(us,UTC)', attrs: 'json' }`. Defaults to the
   * schema of the first append. With `evolveSchema` it is a start, and other columns are inferred.
   */
  schema?: Schema | Readonly<Record<string, string | DataType>> | undefined;
  /** The column used by `order: 'time'`, `since`, `until` and watermarks. It is stored in the journal. */
  timeColumn?: Name | undefined;
  /** The columns that order rows with equal times. They are stored in the journal. */
  tieBreakers?: readonly Name[] | undefined;
  /** Takes no lock and writes no journal data, so it works beside a live writer. */
  readOnly?: boolean | undefined;
  /**
   * `'sync'` (default) acknowledges once the data is on stable storage. `'blocking'` is as safe, and syncs on the
   * calling thread. `'relaxed'` acknowledges after the write and syncs within 100 ms: it survives a process crash but
   * not a power cut.
   */
  durability?: Durability | undefined;
  /** A checkpoint starts when any of these limits is reached. The defaults are 32 MiB, 60 seconds and no row limit. */
  checkpoint?: { rows?: number | undefined; bytes?: number | undefined; intervalMs?: number | undefined } | undefined;
  /** How checkpoints are compressed. Defaults to `'none'`. */
  compression?: Compression | undefined;
  /** Appends wait while this much data is in memory and not yet checkpointed. Defaults to 128 MiB. */
  maxBufferedBytes?: number | undefined;
  /** Lets appends add columns, and put nulls in columns that had none. By default both are errors. */
  evolveSchema?: boolean | undefined;
  /** Lets a column grow to a type that holds its old and new values exactly. By default such a value is an error. */
  widenTypes?: boolean | undefined;
  /** The most fields that the schema may come to have, nested ones included. Defaults to 20,000, which is the most. */
  maxFields?: number | undefined;
  /** What happens to rows at or before the watermark. By default they are accepted and counted. */
  late?: 'accept' | 'reject' | undefined;
  /**
   * Drops the oldest checkpoints once the total size, or the time since their rows were appended, passes a limit.
   * With `waitForCursors`, age does not drop rows that a cursor has yet to read.
   */
  retention?:
    | { maxBytes?: number | undefined; maxAgeMs?: number | undefined; waitForCursors?: boolean | undefined }
    | undefined;
  /** `s3Archive(url)` from `arrow-journal/lake`. */
  archive?: Archive | undefined;
}

export interface Retention {
  readonly maxBytes: number;
  readonly maxAgeMs: number;
  readonly waitForCursors: boolean;
}

/** The options after checking, with defaults filled in. */
export interface Settings {
  /** The schema of a new journal. Undefined if `declared` leaves the ordering's columns for the first append to add. */
  readonly spec: TableSpec | undefined;
  /** The option `schema`. */
  readonly declared: TableSpec | undefined;
  readonly timeColumn: string | undefined;
  readonly tieBreakers: readonly string[] | undefined;
  readonly readOnly: boolean;
  readonly durability: Durability;
  readonly checkpoint: { readonly rows: number; readonly bytes: number; readonly intervalMs: number };
  /** If undefined, new checkpoints are uncompressed and compacted ones keep the compression that they had. */
  readonly compression: Compression | undefined;
  readonly maxBufferedBytes: number;
  readonly evolveSchema: boolean;
  readonly widenTypes: boolean;
  readonly maxFields: number;
  readonly rejectsLate: boolean;
  /** Undefined if the option was left out. */
  readonly retention: Retention | undefined;
  readonly archive: Archive | undefined;
}

const KEYS: (keyof JournalOptions)[] = [
  'schema',
  'timeColumn',
  'tieBreakers',
  'readOnly',
  'durability',
  'checkpoint',
  'compression',
  'maxBufferedBytes',
  'evolveSchema',
  'widenTypes',
  'maxFields',
  'late',
  'retention',
  'archive',
];
const NO_LIMIT = Number.POSITIVE_INFINITY;

function toField(name: string, type: string | DataType) {
  if (typeof type === 'string') return parseField(name, type);
  if (type?.typeId !== undefined) return { name, type, nullable: true };
  throw invalidOption(`The option "schema.${name}" must be a type name such as "string", or an Arrow type.`);
}

function toSpec(schema: NonNullable<JournalOptions['schema']>): TableSpec {
  if (isSchemaLike(schema)) return new TableSpec((schema as Schema).fields, (schema as Schema).metadata);
  const types =
    typeof schema !== 'object' || schema === null || Symbol.iterator in schema ? [] : Object.entries(schema);
  if (types.length > 0) return new TableSpec(types.map(([name, type]) => toField(name, type)));
  throw invalidOption('The option "schema" must be an apache-arrow Schema, or an object such as { user: "string" }.');
}

export function toSettings(options: JournalOptions): Settings {
  checkKeys(options, KEYS);
  const { schema, archive, checkpoint = {}, retention = {} } = options;
  checkKeys(checkpoint, ['rows', 'bytes', 'intervalMs'], 'checkpoint.');
  checkKeys(retention, ['maxBytes', 'maxAgeMs', 'waitForCursors'], 'retention.');
  if (archive !== undefined && typeof archive?.connect !== 'function') {
    throw invalidOption('The option "archive" must come from s3Archive(url) in "arrow-journal/lake".');
  }
  const maxBufferedBytes = checkInteger('maxBufferedBytes', options.maxBufferedBytes, 1) ?? 2 ** 27;
  const maxFields = checkInteger('maxFields', options.maxFields, 1) ?? MAX_FIELDS;
  if (maxFields > MAX_FIELDS)
    throw invalidOption(`The option "maxFields" can be at most ${MAX_FIELDS}, not ${maxFields}.`);
  const declared = schema === undefined ? undefined : checkMaxFields(toSpec(schema), maxFields);
  const timeColumn = checkString('timeColumn', options.timeColumn);
  const tieBreakers = checkNames('tieBreakers', options.tieBreakers);
  const evolveSchema = checkBoolean('evolveSchema', options.evolveSchema) ?? false;
  const isUndeclared = (name: string | undefined) =>
    name !== undefined && !declared?.columns.some((column) => column.name === name);
  return {
    spec: evolveSchema && [timeColumn, ...(tieBreakers ?? [])].some(isUndeclared) ? undefined : declared,
    declared,
    timeColumn,
    tieBreakers,
    readOnly: checkBoolean('readOnly', options.readOnly) ?? false,
    durability: checkChoice('durability', options.durability, ['sync', 'blocking', 'relaxed']) ?? 'sync',
    checkpoint: {
      rows: checkLimit('checkpoint.rows', checkpoint.rows) ?? NO_LIMIT,
      // Half the buffer at most, so that one memtable can fill while another is being checkpointed.
      bytes: Math.min(checkLimit('checkpoint.bytes', checkpoint.bytes) ?? 2 ** 25, maxBufferedBytes / 2),
      intervalMs: checkLimit('checkpoint.intervalMs', checkpoint.intervalMs) ?? 60_000,
    },
    compression: checkChoice('compression', options.compression, ['none', 'lz4', 'zstd']),
    maxBufferedBytes,
    evolveSchema,
    widenTypes: checkBoolean('widenTypes', options.widenTypes) ?? false,
    maxFields,
    rejectsLate: checkChoice('late', options.late, ['accept', 'reject']) === 'reject',
    retention: options.retention && {
      waitForCursors: checkBoolean('retention.waitForCursors', retention.waitForCursors) ?? false,
      maxBytes: checkLimit('retention.maxBytes', retention.maxBytes) ?? NO_LIMIT,
      maxAgeMs: checkLimit('retention.maxAgeMs', retention.maxAgeMs) ?? NO_LIMIT,
    },
    archive,
  };
}
