import { setImmediate } from 'node:timers/promises';
import { type Batch, fieldsByPath, JournalError, pathKey, sliceBatch, type TableSpec } from '@arrow-journal/ipc';
import { unlessAborted } from '../base/abort.ts';
import { firstPast } from '../base/first-past.ts';
import { LruCache } from '../base/lru-cache.ts';
import type { OffsetRange } from '../base/offset-range.ts';
import { UNKNOWN_END } from '../base/offset-range.ts';
import { prefetch } from '../base/prefetch.ts';
import { Projection } from '../checkpoint/projection.ts';
import { type BlockRef, CheckpointReader, watermarkAfter } from '../checkpoint/read.ts';
import { MissingFile } from '../checkpoint/store.ts';
import { Damage, ioError } from '../io/errors.ts';
import type { Manifest } from '../manifest/manifest.ts';
import { EntryDecoder } from '../state/entry-rows.ts';
import type { Memtable } from '../state/memtable.ts';
import { readEntries } from '../state/replay.ts';
import { droppedFrom } from '../stored/drops.ts';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { FileRecord, ManifestRoot } from '../stored/manifest.ts';
import { TimeAxis } from '../time/axis.ts';
import { loadRange, type TimeRange, type TimeValue } from '../time/value.ts';
import { MemtableRows } from './memtable-rows.ts';
import { closed, type JournalView } from './view.ts';

/** The offsets of about one block of rows. Where the rows are stored is looked up only when they are loaded. */
export interface Span {
  readonly from: number;
  readonly to: number;
  /** The earliest and latest time. Undefined for rows in memory and for part of a block. */
  readonly range: TimeRange | undefined;
  readonly isSorted: boolean;
  /** An estimate of its size in memory. */
  readonly bytes: number;
  /** How many spans are worth loading ahead of it. */
  readonly readAhead: number;
}

/** Consecutive rows, in memory that belongs to the reader. */
export interface Piece {
  readonly offset: number;
  readonly batch: Batch;
  /** The watermark after its last row, if that is known. */
  readonly watermark: TimeValue | undefined;
}

/**
 * A file has this journal's rows only up to `end`, because another copy of the journal may have compacted later rows
 * into it.
 */
interface FilePlace {
  readonly file: FileRecord;
  readonly end: number;
  readonly manifest: Manifest;
}

/** Where the row at some offset is. */
type Place = FilePlace | { readonly memtable: Memtable } | { readonly nextOffset: number };

interface OpenFile {
  readonly reader: CheckpointReader;
  readonly projection: Projection;
  /** The unit of the times in its footer. */
  readonly timeUnit: number | undefined;
}

/** The bytes per row that the null columns of a later schema add. */
function addedBytesIn(block: BlockRef, { reader, projection }: OpenFile): number {
  return projection.addedBytes(reader.bytesOf(block) / block.info.rows);
}

type RangeFilter = (range: TimeRange | undefined) => boolean;

/** The null columns of a later schema may add at most this many blocks' worth of bytes to a span. */
const MOST_ADDED_BLOCKS = 2;

export function offsetTruncated(offset: number, startOffset: number): JournalError {
  const cause = `Offset ${offset} is gone: retention or truncate moved the start of the journal to ${startOffset}.`;
  return new JournalError('OFFSET_TRUNCATED', `${cause} Read from there, or keep more history.`);
}

/** A journal's schema at one moment. */
export type SchemaVersion = Pick<JournalEnd, 'spec' | 'lastDrop'>;

/** A column was dropped after a read of it began. Its values may be gone by now, and must not be read as nulls. */
export class DroppedDuringRead extends JournalError {
  constructor(path: readonly string[]) {
    super('CONFLICT', `The column "${path.join('.')}" was dropped during this read. Start a new one.`);
  }
}

function droppedInArchive(path: readonly string[]): JournalError {
  const cause = `The journal that owns the archive has dropped the column "${path.join('.')}" and rewritten these rows.`;
  return new JournalError('CONFLICT', `${cause} Restore again into a new directory, or read only the other columns.`);
}

/** Reads rows by offset, in one schema, from wherever they are at that moment: memory, a checkpoint or the archive. */
export class History {
  readonly spec: TableSpec;
  readonly #view: JournalView;
  readonly #signal: AbortSignal | undefined;
  readonly #sharesJoins: boolean;
  readonly #projections = new LruCache<TableSpec, Projection>(32);
  readonly #decoder: EntryDecoder;
  /** Times are reported in the unit of this axis. */
  readonly #axis: TimeAxis | undefined;
  /** The last of this journal's drops that is known not to affect this read. */
  #lastDrop: number;
  readonly #readers = new LruCache<string, Promise<OpenFile>>(4);
  readonly #evicted = new LruCache<Memtable, Promise<MemtableRows>>(1);
  readonly #splitBlocks = new LruCache<BlockRef, Promise<Batch>>(2);

  /** `spec` has columns of the schema `asOf`. `signal` aborts waiting for the archive. */
  constructor(view: JournalView, spec: TableSpec, asOf: SchemaVersion, signal?: AbortSignal, sharesJoins = false) {
    this.#decoder = new EntryDecoder(view.directory);
    this.#axis = TimeAxis.of(asOf.spec, view.state.manifest.root);
    this.#lastDrop = asOf.lastDrop;
    this.#signal = signal;
    this.#view = view;
    this.spec = spec;
    this.#sharesJoins = sharesJoins;
  }

  /** Yields the rows of a range in order, with read-ahead. */
  async *pieces(from: number, to: number): AsyncGenerator<Piece> {
    for await (const pieces of prefetch(this.spans(from, to), (span) => this.load(span))) yield* pieces;
  }

  /** Divides a range into spans, skipping the files and blocks for whose time range `isWanted` is false. */
  async *spans(from: number, to: number, isWanted: (range: TimeRange) => boolean = () => true): AsyncGenerator<Span> {
    const wants: RangeFilter = (range) => !range || isWanted(range);
    for (let offset = from; offset < to; ) {
      const [spans, next] = await this.#at(offset, async (place): Promise<[Span[], number]> => {
        if ('nextOffset' in place) return [[], place.nextOffset];
        if ('memtable' in place) {
          const span = await this.#spanOfMemtable(place.memtable, offset, to);
          // Rows in memory need no I/O, so a long read of them has to yield to the event loop explicitly.
          if (offset > from) await setImmediate();
          return [[span], span.to];
        }
        const end = Math.min(to, place.end);
        const range = this.#axis?.convertRange(loadRange(place.file), place.manifest.timeUnitOf(place.file));
        if (!wants(range)) return [[], end];
        return [await this.#spansOfFile(place, { from: offset, to: end }, wants), end];
      });
      yield* spans;
      offset = next;
    }
  }

  async load({ from, to }: Pick<Span, 'from' | 'to'>): Promise<Piece[]> {
    const pieces: Piece[] = [];
    for (let offset = from; offset < to; ) {
      const [batches, next, watermark] = await this.#at(offset, async (place): Promise<Loaded> => {
        if ('nextOffset' in place) return [[], place.nextOffset, undefined];
        if ('memtable' in place) return this.#loadMemtable(place.memtable, offset, to);
        return this.#loadBlock(place, offset, Math.min(to, place.end));
      });
      for (const batch of batches) {
        pieces.push({ offset, batch, watermark: batch === batches.at(-1) ? watermark : undefined });
        offset += batch.rows;
      }
      offset = next;
    }
    return pieces;
  }

  /** Calls `use` with the location of an offset, and retries if the rows have moved in the meantime. */
  async #at<T>(offset: number, use: (place: Place) => Promise<T>): Promise<T> {
    const view = this.#view;
    for (;;) {
      const place = this.#locate(offset);
      try {
        return await ('file' in place && !place.file.isLocal ? unlessAborted(use(place), this.#signal) : use(place));
      } catch (error) {
        if (view.notifier.isClosed) throw closed(view.directory);
        if (!(error instanceof Damage)) throw ioError(error, `read ${view.directory.path}`);
        if (error instanceof MissingFile && !error.record.isLocal)
          await unlessAborted(view.store.remote!.reload(), this.#signal);
        // This comes second, so that a follower knows of every drop that its own writer has archived.
        await view.refresh();
        if (isSamePlace(place, this.#locate(offset))) throw error;
      }
    }
  }

  #locate(offset: number): Place {
    const { state, store, notifier, directory } = this.#view;
    if (notifier.isClosed) throw closed(directory);
    const { root } = state.manifest;
    this.#checkDrops(root);
    if (offset >= root.endOffset) {
      const memtable = state.pending.find((each) => each.endOffset > offset) ?? state.active;
      if (memtable.entries) this.#evicted.clear();
      if (memtable.endOffset > offset) return { memtable };
      throw new Damage(directory.manifest, 'it lost rows while they were being read', {
        from: offset,
        to: UNKNOWN_END,
      });
    }
    this.#evicted.clear();
    if (offset < root.startOffset) throw offsetTruncated(offset, root.startOffset);
    const file = state.manifest.fileFrom(offset);
    if (!file || file.start > offset) return { nextOffset: file?.start ?? root.endOffset };
    const latest = file.isLocal ? undefined : store.remote?.latest;
    const own = { file, end: file.end, manifest: state.manifest };
    if (!latest) return own;
    if (offset < latest.root.startOffset) throw offsetTruncated(offset, latest.root.startOffset);
    const moved = latest.fileFrom(offset);
    if (!moved || moved.start > offset || moved.name === file.name) return own;
    const end = Math.min(moved.end, file.end);
    this.#checkArchiveDrops(latest.root, end);
    return { file: moved, end, manifest: latest };
  }

  /**
   * Throws if the archive has dropped, from the rows that end at `end`, a wanted field that this journal still has in
   * them. Each copy of a journal numbers its own drops, so only their offsets and paths can be compared.
   */
  #checkArchiveDrops({ drops = [] }: ManifestRoot, end: number): void {
    const droppedHere = droppedFrom(this.#view.state.manifest.root.drops, end);
    const isDroppedHere = (path: readonly string[]) =>
      path.some((_, depth) => droppedHere.has(pathKey(path.slice(0, depth + 1))));
    const lost = drops
      .flatMap(({ offset, paths }) => (end <= offset ? paths : []))
      .find((path) => fieldsByPath(this.spec).has(pathKey(path)) && !isDroppedHere(path));
    if (lost) throw droppedInArchive(lost);
  }

  #checkDrops({ lastDrop = 0, drops = [] }: ManifestRoot): void {
    if (lastDrop <= this.#lastDrop) return;
    const paths = drops.flatMap((drop) => (drop.number > this.#lastDrop ? drop.paths : []));
    const lost = paths.find((path) => fieldsByPath(this.spec).has(pathKey(path)));
    if (lost) throw new DroppedDuringRead(lost);
    this.#lastDrop = lastDrop;
  }

  /** For rows in a memtable, which are always later than the last drop. */
  readonly #project = (stored: TableSpec): Projection =>
    this.#projections.get(stored, () => new Projection(stored, this.spec));

  #open({ file, end }: FilePlace): Promise<OpenFile> {
    const { store, state } = this.#view;
    const { root } = state.manifest;
    return this.#readers.get(`${file.name} ${file.isLocal} ${end}`, async () => {
      const footer = await store.footer(file);
      const projection = new Projection(footer.spec, this.spec, droppedFrom(root.drops, end));
      const reader = new CheckpointReader(store, file, footer, projection.columnIndices);
      return { reader, projection, timeUnit: TimeAxis.of(footer.spec, root)?.unit };
    });
  }

  #residentRows(memtable: Memtable): MemtableRows | undefined {
    return memtable.entries && new MemtableRows(this.#view.directory, memtable, memtable.entries, this.#decoder);
  }

  #readBack(memtable: Memtable): Promise<MemtableRows> {
    const { directory, state } = this.#view;
    const read = async () =>
      new MemtableRows(
        directory,
        memtable,
        await readEntries(directory, state.manifest.root.id, memtable),
        this.#decoder,
      );
    return this.#evicted.get(memtable, read);
  }

  /** The most rows in a span, if the fields of a later schema add `addedBytes` to each row. */
  #mostRows(addedBytes: number): number {
    return Math.ceil((MOST_ADDED_BLOCKS * this.#view.directory.sizes.blockBytes) / addedBytes);
  }

  async #spanOfMemtable(memtable: Memtable, from: number, limit: number): Promise<Span> {
    const { to, bytes, specs } = (this.#residentRows(memtable) ?? (await this.#readBack(memtable))).measure({
      from,
      to: limit,
    });
    const rowBytes = bytes / (to - from);
    const addedBytes = Math.max(...specs.map((spec) => this.#project(spec).addedBytes(rowBytes)));
    const rows = Math.min(to - from, this.#mostRows(addedBytes));
    const size = rows * (rowBytes + addedBytes);
    return { from, to: from + rows, range: undefined, isSorted: false, bytes: size, readAhead: 0 };
  }

  async #spansOfFile(place: FilePlace, { from, to }: OffsetRange, wants: RangeFilter): Promise<Span[]> {
    const opened = await this.#open(place);
    const spans: Span[] = [];
    for (const block of opened.reader.blocks) {
      const range = this.#axis?.convertRange(loadRange(block.info), opened.timeUnit);
      if (block.to <= from || block.from >= to || !wants(range)) continue;
      const addedBytes = addedBytesIn(block, opened);
      const mostRows = this.#mostRows(addedBytes);
      for (let start = Math.max(from, block.from), end = Math.min(to, block.to); start < end; start += mostRows) {
        const rows = Math.min(mostRows, end - start);
        spans.push({
          from: start,
          to: start + rows,
          // If each part of a block had the block's time range, they would all seem to overlap.
          range: block.info.rows > mostRows ? undefined : range,
          isSorted: block.info.isSorted,
          bytes: opened.reader.bytesOf(block) + rows * addedBytes,
          readAhead: place.file.isLocal ? 6 : 12,
        });
      }
    }
    return spans;
  }

  async #loadBlock(place: FilePlace, from: number, limit: number): Promise<Loaded> {
    const opened = await this.#open(place);
    const { reader, projection } = opened;
    const block = reader.blocks[firstPast(reader.blocks, (each) => each.to > from)]!;
    const to = Math.min(limit, block.to);
    const read = () => reader.read(block);
    const isSplit = block.info.rows > this.#mostRows(addedBytesIn(block, opened));
    const whole = await (isSplit ? this.#splitBlocks.get(block, read) : read());
    const batch = sliceBatch(projection.spec, whole, from - block.from, to - from);
    return [
      projection.conform(batch),
      to,
      to === block.to
        ? this.#axis?.convert(watermarkAfter(block, this.#view.state.manifest.root), opened.timeUnit)
        : undefined,
    ];
  }

  async #loadMemtable(memtable: Memtable, from: number, limit: number): Promise<Loaded> {
    const rows = this.#residentRows(memtable) ?? (await this.#readBack(memtable));
    const range = { from, to: Math.min(limit, memtable.endOffset) };
    const watermark = rows.watermarkAfter(range);
    const unit = watermark === undefined ? undefined : TimeAxis.of(memtable.spec, this.#view.state.manifest.root)?.unit;
    return [
      rows.copy(range, this.spec, this.#project, this.#sharesJoins),
      range.to,
      this.#axis?.convert(watermark, unit),
    ];
  }
}

/** The batches, the offset after them, and the watermark at that offset. */
type Loaded = [Batch[], number, TimeValue | undefined];

function isSamePlace(before: Place, now: Place): boolean {
  if ('memtable' in before) return 'memtable' in now && now.memtable === before.memtable;
  return (
    'file' in before && 'file' in now && now.file.name === before.file.name && now.file.isLocal === before.file.isLocal
  );
}
