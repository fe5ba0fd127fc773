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
  /** By default the schema of the first append. */
  schema?: Schema | undefined;
  /** The column that `order: 'time'`, `since`, `until` and watermarks go by. It is stored. */
  timeColumn?: string | undefined;
  /** The columns that order rows of equal time. They are stored. */
  tieBreakers?: readonly string[] | undefined;
  /** Takes no lock and writes no journal data, so it works beside a live writer. */
  readOnly?: boolean | undefined;
  /**
   * `'sync'` (default) acknowledges once the data is on stable storage. `'blocking'` is as safe, and syncs on the
   * calling thread. `'relaxed'` acknowledges after the write and syncs within 100 ms: it survives a process crash but
   * not a power cut.
   */
  durability?: Durability | undefined;
  /** A checkpoint is written at whichever comes first. By default 32 MiB or 60 seconds, at any number of rows. */
  checkpoint?: { rows?: number | undefined; bytes?: number | undefined; intervalMs?: number | undefined } | undefined;
  /** Of checkpoints. By default none. */
  compression?: Compression | undefined;
  /** Appends wait while this much is in memory and in no checkpoint. By default 128 MiB. */
  maxBufferedBytes?: number | undefined;
  /** Lets new columns and first nulls extend the schema. By default they are errors. */
  evolveSchema?: boolean | undefined;
  /** What happens to rows at or before the watermark. By default they are accepted and counted. */
  late?: 'accept' | 'reject' | undefined;
  /** Drops the oldest checkpoints beyond a total size, or an age since their rows were appended. */
  retention?: { maxBytes?: number | undefined; maxAgeMs?: number | undefined } | undefined;
  /** `s3Archive(url)` from `arrow-journal/lake`. */
  archive?: Archive | undefined;
}

/** The options, checked, with their defaults. */
export interface Settings {
  readonly spec: TableSpec | undefined;
  readonly timeColumn: string | undefined;
  readonly tieBreakers: readonly string[] | undefined;
  readonly readOnly: boolean;
  readonly durability: Durability;
  readonly checkpoint: { readonly rows: number; readonly bytes: number; readonly intervalMs: number };
  /** Not set if left out: merged checkpoints then keep the compression that they had. */
  readonly compression: Compression | undefined;
  readonly maxBufferedBytes: number;
  readonly evolveSchema: boolean;
  readonly rejectsLate: boolean;
  readonly retention: { readonly maxBytes: number; readonly maxAgeMs: number };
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
  checkKeys(retention, ['maxBytes', 'maxAgeMs'], 'retention.');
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
      // Appends go on only if one run can fill while another drains.
      bytes: Math.min(checkLimit('checkpoint.bytes', checkpoint.bytes) ?? 2 ** 25, maxBufferedBytes / 2),
      intervalMs: checkLimit('checkpoint.intervalMs', checkpoint.intervalMs) ?? 60_000,
    },
    compression: checkChoice('compression', options.compression, ['none', 'lz4', 'zstd']),
    maxBufferedBytes,
    evolveSchema: checkBoolean('evolveSchema', options.evolveSchema) ?? false,
    rejectsLate: checkChoice('late', options.late, ['accept', 'reject']) === 'reject',
    retention: {
      maxBytes: checkLimit('retention.maxBytes', retention.maxBytes) ?? NO_LIMIT,
      maxAgeMs: checkLimit('retention.maxAgeMs', retention.maxAgeMs) ?? NO_LIMIT,
    },
    archive,
  };
}
