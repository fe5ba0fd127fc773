import type { Batch, TableSpec } from '@arrow-journal/ipc';
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { checkVersion } from '../stored/envelope.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import { furthest, isBefore, type WalPosition } from '../stored/wal-position.ts';
import type { Ordering } from '../time/order.ts';
import { decodeBody, decodeMetadata, decodeRows, findHeaders } from '../wal/decode.ts';
import { type Entry, HEADER_BYTES, Kind, Word } from '../wal/entry.ts';
import { confirmedBy, confirmedByManifest, entriesInLog } from '../wal/log-end.ts';
import { decodeSegmentHeader, SEGMENT_HEADER_BYTES } from '../wal/segment-header.ts';
import { readSlice } from '../wal/segments.ts';
import type { SchemaPool } from './schema-pool.ts';

/** An entry whose header is intact. */
export interface FoundEntry {
  readonly entry: Entry;
  /** The journal's schema at this entry, and that of its rows. Undefined if there is none, or it is lost. */
  readonly journalSpec: TableSpec | undefined;
  readonly spec: TableSpec | undefined;
  /** Undefined if its body cannot be read. */
  readonly batches: readonly Batch[] | undefined;
}

function batchesOf(entry: Entry, spec: TableSpec | undefined): Batch[] | undefined {
  try {
    return entry.rows === 0 ? [] : spec && decodeRows(entry, spec);
  } catch {
    return undefined;
  }
}

/** Reads a damaged log by searching it for intact entry headers. It keeps one segment in memory at a time. */
export class LenientLog {
  /** The entries before this are in checkpoints. */
  readonly start: WalPosition;
  /** How far the log is known to have been synced. */
  confirmed: WalPosition;
  /** The ordering in the last schema entry. */
  ordering: Ordering | undefined;
  readonly segments: number[] = [];
  /** Whether the last segment on disk ends before `start`. */
  isCutBeforeStart = false;
  /** The segments with a damaged header, or with the header of another segment or journal. */
  readonly badHeaders = new Map<number, Damage>();
  readonly #directory: Directory;
  readonly #journalId: string;
  readonly #schemas: SchemaPool;

  /** Returns the journal id in the newest intact segment header. */
  static async journalIdIn(directory: Directory): Promise<string | undefined> {
    for (const segment of (await directory.listSegments()).reverse()) {
      const { bytes } = await readSlice(directory, '', { segment, position: 0 }, SEGMENT_HEADER_BYTES);
      const header = decodeSegmentHeader(bytes);
      if (header) return header.journalId;
    }
    return undefined;
  }

  /**
   * Scans the log once for schemas and for the confirmed position. `isStored` is false if `root` was only
   * reconstructed, in which case it confirms nothing.
   */
  static async open(
    directory: Directory,
    root: ManifestRoot,
    isStored: boolean,
    schemas: SchemaPool,
  ): Promise<LenientLog> {
    const log = new LenientLog(directory, root, isStored, schemas);
    for (const segment of await directory.listSegments()) await log.#scanSegment(segment);
    return log;
  }

  private constructor(directory: Directory, root: ManifestRoot, isStored: boolean, schemas: SchemaPool) {
    this.#directory = directory;
    this.#journalId = root.id;
    this.#schemas = schemas;
    this.start = root.wal;
    this.confirmed = isStored ? confirmedByManifest(root) : { segment: 0, position: 0 };
  }

  /** Whether a segment is only a spare that waits for reuse: some segments between it and `start` are already gone. */
  isSpare(segment: number): boolean {
    const distance = this.start.segment - segment;
    return distance > 0 && this.segments[this.segments.indexOf(segment) + distance] !== this.start.segment;
  }

  /** Yields every entry of the log in order. Those before `start` are included, since they may replace a lost block. */
  async *entries(): AsyncGenerator<FoundEntry> {
    for (const segment of this.segments) {
      const slice = await readSlice(this.#directory, this.#journalId, { segment, position: 0 });
      for (const entry of entriesInLog(slice, this.confirmed)) {
        const schemas = this.#schemas;
        const isIntact = decodeBody(entry);
        const journalSpec = schemas.get(entry.word(Word.schemaChecksum));
        const spec = entry.partialSchemaBytes > 0 ? schemas.decode(entry.rowSchema!) : journalSpec;
        if (!isBefore(entry, this.start)) schemas.use(journalSpec, entry.offset + entry.rows);
        yield { entry, journalSpec, spec, batches: isIntact ? batchesOf(entry, spec) : undefined };
      }
    }
  }

  async #scanSegment(segment: number): Promise<void> {
    const path = this.#directory.segment(segment);
    const slice = await readSlice(this.#directory, this.#journalId, { segment, position: 0 });
    const header = decodeSegmentHeader(slice.bytes);
    if (header) checkVersion(header.version, path);
    if (header?.segment !== segment || header.journalId !== this.#journalId)
      this.badHeaders.set(segment, new Damage(path, 'its header does not match'));
    this.segments.push(segment);
    this.isCutBeforeStart = isBefore({ segment, position: slice.bytes.length }, this.start);
    for (const entry of findHeaders(slice)) {
      this.confirmed = furthest(this.confirmed, confirmedBy(entry));
      const metadata = entry.kind === Kind.schema ? decodeMetadata(entry) : undefined;
      this.ordering = metadata?.ordering ?? this.ordering;
      this.#schemas.addDrops(metadata?.drops);
      if (entry.word(Word.schemaBytes) > 0) this.#schemas.addMessage(slice.bytes.subarray(entry.start + HEADER_BYTES));
    }
  }
}
