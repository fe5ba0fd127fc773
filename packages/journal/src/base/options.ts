import { isSchemaLike, TableSpec } from '@arrow-journal/ipc';
import type { Schema } from 'apache-arrow';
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

export interface JournalOptions {
  /** Defaults to the schema of the first append. */
  schema?: Schema | undefined;
  /** The column used by `order: 'time'`, `since`, `until` and watermarks. It is stored in the journal. */
  timeColumn?: string | undefined;
  /** The columns that order rows with equal times. They are stored in the journal. */
  tieBreakers?: readonly string[] | undefined;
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
  readonly spec: TableSpec | undefined;
  readonly timeColumn: string | undefined;
  readonly tieBreakers: readonly string[] | undefined;
  readonly readOnly: boolean;
  readonly durability: Durability;
  readonly checkpoint: { readonly rows: number; readonly bytes: number; readonly intervalMs: number };
  /** If undefined, new checkpoints are uncompressed and compacted ones keep the compression that they had. */
  readonly compression: Compression | undefined;
  readonly maxBufferedBytes: number;
  readonly evolveSchema: boolean;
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
  'late',
  'retention',
  'archive',
];
const NO_LIMIT = Number.POSITIVE_INFINITY;

export function toSettings(options: JournalOptions): Settings {
  checkKeys(options, KEYS);
  const { schema, archive, checkpoint = {}, retention = {} } = options;
  checkKeys(checkpoint, ['rows', 'bytes', 'intervalMs'], 'checkpoint.');
  checkKeys(retention, ['maxBytes', 'maxAgeMs', 'waitForCursors'], 'retention.');
  if (schema !== undefined && !isSchemaLike(schema))
    throw invalidOption('The option "schema" must be an apache-arrow Schema.');
  if (archive !== undefined && typeof archive?.connect !== 'function') {
    throw invalidOption('The option "archive" must come from s3Archive(url) in "arrow-journal/lake".');
  }
  const maxBufferedBytes = checkInteger('maxBufferedBytes', options.maxBufferedBytes, 1) ?? 2 ** 27;
  return {
    spec: schema && new TableSpec(schema.fields, schema.metadata),
    timeColumn: checkString('timeColumn', options.timeColumn),
    tieBreakers: checkNames('tieBreakers', options.tieBreakers),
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
    evolveSchema: checkBoolean('evolveSchema', options.evolveSchema) ?? false,
    rejectsLate: checkChoice('late', options.late, ['accept', 'reject']) === 'reject',
    retention: options.retention && {
      waitForCursors: checkBoolean('retention.waitForCursors', retention.waitForCursors) ?? false,
      maxBytes: checkLimit('retention.maxBytes', retention.maxBytes) ?? NO_LIMIT,
      maxAgeMs: checkLimit('retention.maxAgeMs', retention.maxAgeMs) ?? NO_LIMIT,
    },
    archive,
  };
}
