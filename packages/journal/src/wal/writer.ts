import { JournalError, messageOf } from '@arrow-journal/ipc';
import type { Durability } from '../base/options.ts';
import type { Directory } from '../io/directory.ts';
import { ioError, isDiskFull } from '../io/errors.ts';
import type { File } from '../io/file-system.ts';
import { closeQuietly, readRange, removeQuietly, totalBytes, writeAll } from '../io/files.ts';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import type { Ordering } from '../time/order.ts';
import { encodeMark, encodeSchemaEntry, stampEntry } from './encode.ts';
import { bytesOfEntries, type Entry, Kind } from './entry.ts';
import { SEGMENT_HEADER_BYTES, saltOf } from './segment-header.ts';
import { prepareSegment, SparePool } from './segments.ts';

/** A write this small that grows its file takes zeros along, so that the next ones need not sync a new size. */
const SMALL_WRITE_BYTES = 2 ** 17;
const SECTOR_BYTES = 512;
let zeros: Uint8Array | undefined;

/** Appends commit groups to the log. The caller makes one call at a time, and applies each group to the state. */
export class WalWriter {
  /** Set once the state of the file is unknown. Nothing more is written. */
  failure: JournalError | undefined;
  failedAt = 0;
  /** Whether appends were written, or an import committed, that no later entry vouches for. */
  needsSyncMark = false;
  syncs = 0;
  syncMs = 0;
  writtenBytes = 0;
  readonly spares: SparePool;
  readonly #directory: Directory;
  readonly #journalId: string;
  readonly #ordering: Ordering;
  readonly #durability: Durability;
  readonly #salt: number;
  #file: File;
  #segment: number;
  #position: number;
  #synced: number;
  #fileBytes: number;
  /** The size of the next segment's file, once it is ready. */
  #next: Promise<number> | undefined;
  /** No rows can be repaired without their schema, so it is repeated at doubling distances, in `writtenBytes`. */
  #repeatSchemaAt = 0;
  #repeatSchemaEvery = 0;

  /** The segment of `end` is synced and ends there. */
  static async open(
    directory: Directory,
    root: ManifestRoot,
    end: WalPosition,
    durability: Durability,
    spareBytes: number,
  ) {
    const file = await directory.fs.open(
      directory.segment(end.segment),
      durability === 'relaxed' ? 'update' : 'durable',
    );
    return new WalWriter(directory, root, end, durability, spareBytes, file);
  }

  private constructor(
    directory: Directory,
    root: ManifestRoot,
    end: WalPosition,
    durability: Durability,
    spareBytes: number,
    file: File,
  ) {
    this.#directory = directory;
    this.#journalId = root.id;
    this.#ordering = root;
    this.#durability = durability;
    this.#salt = saltOf(root.id);
    this.#file = file;
    this.#segment = end.segment;
    this.#position = this.#synced = this.#fileBytes = end.position;
    this.spares = new SparePool(directory, root.wal.segment, spareBytes);
  }

  get end(): WalPosition {
    return { segment: this.#segment, position: this.#position };
  }

  get isSynced(): boolean {
    return this.#synced === this.#position;
  }

  /** Writes appends as one group, all or nothing. After `DISK_FULL` the log is as it was; any other error is `failure`. */
  async append(entries: readonly Entry[], after: JournalEnd): Promise<void> {
    const fullAt = this.#fullAt();
    if (this.#position >= fullAt) await this.#roll(after);
    const bytes = entries.reduce((sum, entry) => sum + entry.length, 0);
    if (this.#position + bytes >= fullAt / 2) this.#prepareNext();
    const newSpec = entries.findLast((entry) => entry.spec)?.spec;
    const isDue = this.writtenBytes + bytes >= this.#repeatSchemaAt;
    const repeatsSchema = isDue || newSpec !== undefined || this.#position === SEGMENT_HEADER_BYTES;
    const schemaEntry = repeatsSchema && encodeSchemaEntry(newSpec ?? after.spec, this.#ordering);
    await this.#write(schemaEntry ? [...entries, schemaEntry] : entries, after);
    this.needsSyncMark = true;
    if (!schemaEntry) return;
    this.#repeatSchemaEvery = Math.max(SECTOR_BYTES, schemaEntry.length, newSpec ? 0 : 2 * this.#repeatSchemaEvery);
    this.#repeatSchemaAt = this.writtenBytes + this.#repeatSchemaEvery;
  }

  /** Has work to do only with relaxed durability. */
  async sync(): Promise<void> {
    if (this.isSynced) return;
    if (this.failure) throw this.failure;
    const startedAt = performance.now();
    await this.#file.sync().catch((cause) => Promise.reject(this.fail(cause)));
    this.#countSync(startedAt);
  }

  /** Records that all is synced, which it must be, so that damage to the last group is not taken for a torn tail. */
  async syncMark(after: JournalEnd): Promise<void> {
    if (!this.needsSyncMark) return;
    await this.#write([encodeMark(Kind.syncMark)], after);
    this.needsSyncMark = false;
  }

  /**
   * A failed sync may have dropped the pages that it did not write, and a second one would report success. Whatever
   * the cause, this is never `DISK_FULL`, which promises that nothing was stored and that the handle will work again.
   */
  fail(cause: unknown, path = this.#directory.segment(this.#segment)): JournalError {
    this.failedAt ||= this.#directory.clock.now();
    this.failure ??= new JournalError(
      'IO_FAILED',
      `Cannot write ${path}: ${messageOf(cause)}. The journal takes no more appends ` +
        'until it is closed and opened again, which finds out whether the last ones were stored.',
      { cause },
    );
    return this.failure;
  }

  /** Gives back the space that was set aside for later entries. */
  async close(): Promise<void> {
    const { fs } = this.#directory;
    await this.#next?.catch(() => {});
    if (!this.failure) {
      await this.#file.truncate(this.#position).catch(() => {});
      if (this.#next) await removeQuietly(fs, this.#directory.segment(this.#segment + 1));
    }
    await this.spares.shrinkTo(0);
    await closeQuietly(this.#file);
  }

  #fullAt(): number {
    const { segmentBytes } = this.#directory.sizes;
    return Math.min(segmentBytes, Math.max(segmentBytes / 8, this.writtenBytes / 4));
  }

  #prepareNext(): Promise<number> {
    if (!this.#next) {
      this.#next = prepareSegment(this.#directory, this.#journalId, this.#segment + 1, this.spares.take());
      this.#next.catch(() => {});
    }
    return this.#next;
  }

  /** The seal promises that the next segment exists, and an entry there vouches for all of this one. */
  async #roll(after: JournalEnd): Promise<void> {
    if (this.failure) throw this.failure;
    const path = this.#directory.segment(this.#segment + 1);
    let file: File;
    let fileBytes: number;
    try {
      fileBytes = await this.#prepareNext().catch(() => {
        this.#next = undefined;
        return this.#prepareNext();
      });
      file = await this.#directory.fs.open(path, this.#durability === 'relaxed' ? 'update' : 'durable');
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
    this.#position = this.#synced = SEGMENT_HEADER_BYTES;
  }

  #stamp(entries: readonly Entry[], after: JournalEnd): void {
    const stamp = {
      salt: this.#salt,
      segment: this.#segment,
      synced: this.#synced,
      appendedAt: this.#directory.clock.now(),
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
    if (this.failure) throw this.failure;
    this.#stamp(entries, after);
    const chunks = bytesOfEntries(entries);
    const bytes = totalBytes(chunks);
    const position = this.#position;
    const padded = position + bytes > this.#fileBytes ? this.#withZeros(chunks, bytes) : chunks;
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
    this.writtenBytes += bytes;
    if (this.#durability !== 'relaxed') this.#countSync(startedAt);
  }

  #withZeros(chunks: Uint8Array[], bytes: number): Uint8Array[] {
    const room = this.#fullAt() - this.#position - bytes;
    if (bytes > SMALL_WRITE_BYTES || room <= 0 || this.#durability === 'relaxed') return chunks;
    zeros ??= new Uint8Array(2 ** 19);
    return [...chunks, zeros.subarray(0, Math.min(room, Math.max(2 ** 16, this.#position)))];
  }

  /** Cuts off what a write to a full disk left, so that none of it can be found later. */
  async #undo(cause: unknown, chunks: readonly Uint8Array[]): Promise<never> {
    if (!isDiskFull(cause)) throw this.fail(cause);
    try {
      // If it is all there, then its sync is what failed, and a reader may have seen it.
      const found = await readRange(this.#file, this.#position, totalBytes(chunks));
      if (Buffer.concat(chunks).equals(found)) throw cause;
      await this.#file.truncate(this.#position);
      await this.#file.sync();
    } catch (error) {
      throw this.fail(error);
    }
    this.#fileBytes = this.#synced = this.#position;
    throw ioError(cause, `write ${this.#directory.segment(this.#segment)}`);
  }

  #countSync(startedAt: number): void {
    this.#synced = this.#position;
    this.syncs++;
    this.syncMs += performance.now() - startedAt;
  }
}
