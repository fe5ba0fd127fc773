import { Output } from '@arrow-journal/ipc';
import type { Durability, Settings } from '../base/options.ts';
import type { Directory } from '../io/directory.ts';
import { ioError, isDiskFull } from '../io/errors.ts';
import type { File } from '../io/file-system.ts';
import { closeQuietly, readRange, removeQuietly, totalBytes, writeAll } from '../io/files.ts';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import { encodeMark, encodeSchemaEntry, stampEntry } from './encode.ts';
import { END_MARK_BYTES, encodeEndMark } from './end-mark.ts';
import { bytesOfEntries, type Entry, Kind } from './entry.ts';
import { SEGMENT_HEADER_BYTES, saltOf } from './segment-header.ts';
import { prepareSegment, SparePool } from './segments.ts';

/**
 * When a write this small grows the file, the log is preallocated with zeros, so later syncs need not update its size.
 */
const SMALL_WRITE_BYTES = 2 ** 17;
const SECTOR_BYTES = 512;
let zeros: Uint8Array | undefined;

/** Unless durability is relaxed, each write to the file returns only once it is synced. */
function openSegment(directory: Directory, segment: number, durability: Durability): Promise<File> {
  return directory.fs.open(directory.segment(segment), durability === 'relaxed' ? 'update' : 'durable');
}

/**
 * Writes groups of entries to the log's segment files. The caller makes one call at a time.
 *
 * A `JournalError` means that the log is as it was before the call. After any other error the end of the log is
 * unknown, and the caller must do nothing more but `close`.
 */
export class WalWriter {
  readonly #counts = { syncs: 0, syncMs: 0, writtenBytes: 0 };
  #needsSyncMark = false;
  #needsSchemaEntry = false;
  readonly #spares: SparePool;
  readonly #endMark = new Output(END_MARK_BYTES);
  readonly #directory: Directory;
  readonly #journalId: string;
  readonly #manifest: { readonly root: ManifestRoot };
  readonly #durability: Durability;
  readonly #salt: number;
  readonly #now: () => number;
  #file: File;
  #fileId: string | undefined;
  #segment: number;
  #position: number;
  #synced: number;
  #fileBytes: number;
  /** Set while the next segment is being prepared or is ready. It resolves to the size of that file. */
  #next: Promise<number> | undefined;
  /**
   * Repair cannot save rows without their schema, so a schema entry is repeated at doubling intervals of written bytes.
   */
  #repeatSchemaAt = 0;
  #repeatSchemaEvery = 0;

  /** The segment of `end` must be synced, and must end there. `now` dates the entries. */
  static async open(
    directory: Directory,
    manifest: { readonly root: ManifestRoot },
    end: WalPosition,
    settings: Settings,
    now: () => number,
  ) {
    const file = await openSegment(directory, end.segment, settings.durability);
    return new WalWriter(directory, manifest, end, settings, now, file);
  }

  private constructor(
    directory: Directory,
    manifest: { readonly root: ManifestRoot },
    end: WalPosition,
    settings: Settings,
    now: () => number,
    file: File,
  ) {
    this.#directory = directory;
    const { root } = manifest;
    this.#journalId = root.id;
    this.#manifest = manifest;
    this.#durability = settings.durability;
    this.#salt = saltOf(root.id);
    this.#now = now;
    this.#file = file;
    this.#segment = end.segment;
    this.#fileId = this.#identifyFile();
    this.#position = this.#synced = this.#fileBytes = end.position;
    this.#spares = new SparePool(directory, root.wal.segment, settings.maxBufferedBytes / 2);
  }

  get end(): WalPosition {
    return { segment: this.#segment, position: this.#position };
  }

  get synced(): WalPosition {
    return { segment: this.#segment, position: this.#synced };
  }

  get isSynced(): boolean {
    return this.#synced === this.#position;
  }

  /**
   * Writes appends as one group, and syncs it unless durability is relaxed. `after` is the journal's end before them.
   */
  async append(entries: readonly Entry[], after: JournalEnd): Promise<void> {
    const fullAt = this.#fullAt();
    if (this.#position >= fullAt) await this.#roll(after);
    const bytes = entries.reduce((sum, entry) => sum + entry.length, 0);
    if (this.#position + bytes >= fullAt / 2) this.#prepareNext();
    const newSchema = entries.findLast((entry) => entry.schema)?.schema;
    const isDue = this.#counts.writtenBytes + bytes >= this.#repeatSchemaAt;
    const repeatsSchema = isDue || newSchema !== undefined || this.#position === SEGMENT_HEADER_BYTES;
    const schemaEntry = repeatsSchema && encodeSchemaEntry(newSchema ?? after.spec?.message, this.#manifest.root);
    await this.#write(schemaEntry ? [...entries, schemaEntry] : entries, after);
    this.#needsSyncMark = true;
    if (!schemaEntry) return;
    this.#needsSchemaEntry = false;
    this.#repeatSchemaEvery = Math.max(SECTOR_BYTES, schemaEntry.length, newSchema ? 0 : 2 * this.#repeatSchemaEvery);
    this.#repeatSchemaAt = this.#counts.writtenBytes + this.#repeatSchemaEvery;
  }

  async sync(): Promise<void> {
    if (this.isSynced) return;
    const startedAt = performance.now();
    await this.#file.sync();
    this.#countSync(startedAt);
  }

  /** Whether a group was written, or `requestSyncMark` called, since the last sync mark. */
  get needsSyncMark(): boolean {
    return this.#needsSyncMark;
  }

  /** Makes the next group or sync mark repeat the schema, so that a repair finds a drop without the manifest. */
  requestSchemaEntry(): void {
    this.#needsSchemaEntry = this.#needsSyncMark = true;
    this.#repeatSchemaAt = this.#repeatSchemaEvery = 0;
  }

  requestSyncMark(): void {
    this.#needsSyncMark = true;
  }

  /** Writes an entry that only confirms the ones before it. The log must be synced. */
  async writeSyncMark(after: JournalEnd): Promise<void> {
    const needsSchemaEntry = this.#needsSchemaEntry;
    // Cleared first, so that a request during the write is not lost.
    this.#needsSyncMark = this.#needsSchemaEntry = false;
    try {
      if (needsSchemaEntry) {
        await this.#write([encodeSchemaEntry(after.spec?.message, this.#manifest.root)], after);
        await this.sync();
      }
      await this.#write([encodeMark(Kind.syncMark)], after);
    } catch (error) {
      this.#needsSyncMark = true;
      this.#needsSchemaEntry ||= needsSchemaEntry;
      throw error;
    }
  }

  /** The durable manifest must start at `segment` or later. This may overlap other calls. */
  freeSegmentsBefore(segment: number): Promise<void> {
    return this.#spares.freeBefore(segment);
  }

  /** Whether the file that is being written is still the segment at its path. This may overlap other calls. */
  isInPlace(): boolean {
    return this.#identifyFile() === this.#fileId;
  }

  removeSegmentsBefore(segment: number): Promise<void> {
    return this.#spares.removeBefore(segment);
  }

  /** Moves on to a segment that is not made from a spare, and returns where it starts. */
  async rollToFreshFile(after: JournalEnd): Promise<WalPosition> {
    await this.#next?.catch(() => {});
    this.#next = undefined;
    await this.#spares.shrinkTo(0);
    await this.#roll(after);
    // Without an entry, the new segment would not tell a repair where the journal ends.
    this.#needsSyncMark = true;
    if (after.lastDrop > 0) this.requestSchemaEntry();
    return this.end;
  }

  stats() {
    return { ...this.#counts };
  }

  /** Removes the spare segments. With `trims` it also gives back the space that was preallocated. */
  async close({ trims }: { trims: boolean }): Promise<void> {
    const { fs } = this.#directory;
    await this.#next?.catch(() => {});
    if (trims) {
      await this.#file.truncate(this.#position).catch(() => {});
      if (this.#next) await removeQuietly(fs, this.#directory.segment(this.#segment + 1));
    }
    await this.#spares.shrinkTo(0);
    await closeQuietly(this.#file);
  }

  #identifyFile(): string | undefined {
    return this.#directory.fs.identifyBlocking(this.#directory.segment(this.#segment));
  }

  #fullAt(): number {
    const { segmentBytes } = this.#directory.sizes;
    return Math.min(segmentBytes, Math.max(segmentBytes / 8, this.#counts.writtenBytes / 4));
  }

  #prepareNext(): Promise<number> {
    if (!this.#next) {
      this.#next = prepareSegment(this.#directory, this.#journalId, this.#segment + 1, this.#spares.take());
      this.#next.catch(() => {});
    }
    return this.#next;
  }

  /**
   * Seals this segment and moves to the next. That must exist before the seal, and this one must be synced before it is
   * used.
   */
  async #roll(after: JournalEnd): Promise<void> {
    const path = this.#directory.segment(this.#segment + 1);
    let file: File;
    let fileBytes: number;
    try {
      fileBytes = await this.#prepareNext().catch(() => {
        this.#next = undefined;
        return this.#prepareNext();
      });
      file = await openSegment(this.#directory, this.#segment + 1, this.#durability);
    } catch (error) {
      throw ioError(error, `make ${path}`);
    }
    try {
      await this.#write([encodeMark(Kind.seal)], after);
      await this.sync();
    } catch (error) {
      await closeQuietly(file);
      throw error;
    }
    await closeQuietly(this.#file);
    this.#file = file;
    this.#fileBytes = fileBytes;
    this.#next = undefined;
    this.#segment++;
    this.#fileId = this.#identifyFile();
    this.#position = this.#synced = SEGMENT_HEADER_BYTES;
  }

  #stamp(entries: readonly Entry[], after: JournalEnd): void {
    const stamp = {
      salt: this.#salt,
      segment: this.#segment,
      synced: this.#synced,
      appendedAt: this.#now(),
    };
    let { endOffset, appends } = after;
    let position = this.#position;
    for (let at = 0; at < entries.length; at++) {
      const entry = entries[at]!;
      entry.position = position;
      entry.offset = endOffset;
      stampEntry(entry, stamp, appends, at === entries.length - 1);
      position += entry.length;
      endOffset += entry.rows;
      if (entry.kind === Kind.append) appends++;
    }
  }

  async #write(entries: readonly Entry[], after: JournalEnd): Promise<void> {
    this.#stamp(entries, after);
    const chunks = bytesOfEntries(entries);
    const bytes = totalBytes(chunks);
    const position = this.#position;
    const padded = this.#withPadding(chunks, bytes);
    const startedAt = performance.now();
    try {
      const file = this.#file;
      const written =
        this.#durability === 'blocking' ? file.writeBlocking(padded, position) : await file.write(padded, position);
      if (written < bytes) await writeAll(file, chunks, position, written);
      this.#fileBytes = Math.max(this.#fileBytes, position + Math.max(written, bytes));
    } catch (error) {
      await this.#undo(error, chunks);
    }
    this.#position += bytes;
    this.#counts.writtenBytes += bytes;
    if (this.#durability !== 'relaxed') this.#countSync(startedAt);
  }

  /** Adds an end mark, unless the file ends with the group, and any zeros. The log is correct without either. */
  #withPadding(chunks: Uint8Array[], bytes: number): Uint8Array[] {
    const end = this.#position + bytes;
    encodeEndMark(this.#endMark.words, { segment: this.#segment, position: end }, this.#salt);
    if (end < this.#fileBytes) return [...chunks, this.#endMark.bytes];
    const room = this.#fullAt() - end;
    if (bytes > SMALL_WRITE_BYTES || room <= 0 || this.#durability === 'relaxed') return chunks;
    zeros ??= new Uint8Array(2 ** 19);
    return [...chunks, this.#endMark.bytes, zeros.subarray(0, Math.min(room, Math.max(2 ** 16, this.#position)))];
  }

  /**
   * Handles a failed write. If the disk was full, it cuts off the partial group, so that no part of it can be found
   * later.
   */
  async #undo(cause: unknown, chunks: readonly Uint8Array[]): Promise<never> {
    if (!isDiskFull(cause)) throw cause;
    // If the whole group is there, then it was the sync that failed, and a reader may already have seen the group.
    const found = await readRange(this.#file, this.#position, totalBytes(chunks));
    if (Buffer.concat(chunks).equals(found)) throw cause;
    await this.#file.truncate(this.#position);
    await this.#file.sync();
    this.#fileBytes = this.#synced = this.#position;
    throw ioError(cause, `write ${this.#directory.segment(this.#segment)}`);
  }

  #countSync(startedAt: number): void {
    this.#synced = this.#position;
    this.#counts.syncs++;
    this.#counts.syncMs += performance.now() - startedAt;
  }
}
