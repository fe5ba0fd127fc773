import { crc32 } from 'node:zlib';
import {
  type Batch,
  type Dictionaries,
  decodeMessages,
  encodeFilePreamble,
  MessageEncoder,
  type TableSpec,
} from '@arrow-journal/ipc';
import type { Compression } from '../base/options.ts';
import { checkpointName, type Directory, temporaryIn } from '../io/directory.ts';
import { readRange, removeQuietly, withFile, writeAll } from '../io/files.ts';
import type { FileInfo, FileRecord, ManifestRoot } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import { TimeAxis } from '../time/axis.ts';
import { type Ordering, RowOrder } from '../time/order.ts';
import { joinRanges, storeTime, type TimeRange, type TimeValue } from '../time/value.ts';
import { type BlockInfo, type Checksums, encodeTrailer } from './footer.ts';
import type { FilePlan } from './plan.ts';
import { MessageSink, type Placed } from './sink.ts';

/** A checkpoint in a synced temporary file. It still lacks its footer, which gives it its offsets. */
export interface Draft {
  readonly path: string;
  readonly spec: TableSpec;
  readonly rows: number;
  readonly bytes: number;
  readonly info: Pick<FileInfo, 'min' | 'max' | 'compression' | 'dataBytes' | 'isFull'>;
  readonly headChecksum: number;
  readonly dictionaries: readonly Placed<Checksums>[];
  readonly blocks: readonly Placed<BlockInfo>[];
}

/** Where consecutive drafts go in the journal. */
export interface Placement {
  readonly start: number;
  readonly wal: WalPosition;
  readonly lateRows: number;
  readonly firstAppendedAt: number;
  readonly lastAppendedAt: number;
  readonly sources: readonly SourceRecord[];
  /** The watermark after the last row, if the plans did not know it. */
  readonly watermark?: TimeValue | undefined;
}

const codecOf = (compression: Compression) => (compression === 'none' ? undefined : compression);

async function writeBody(
  sink: MessageSink,
  plan: FilePlan,
  ordering: Ordering,
  compression: Compression,
): Promise<Omit<Draft, 'path'>> {
  const { spec, rows, dataBytes, isFull } = plan;
  const encoder = new MessageEncoder(spec, codecOf(compression));
  const order = RowOrder.of(spec, ordering);
  const preamble = encodeFilePreamble(spec);
  sink.addBytes([preamble]);
  const dictionaries: Placed<Checksums>[] = [];
  for (const [id, values] of encoder.dictionariesOf(plan.blocks[0]!.batch).entries()) {
    dictionaries.push(await sink.add(encoder.dictionary(id, values), 0));
  }
  const blocks: Placed<BlockInfo>[] = [];
  let range: TimeRange | undefined;
  let row = 0;
  for (const { batch, watermark } of plan.blocks) {
    const times = order?.summarize(batch);
    const { place, info } = await sink.add(encoder.recordBatch(batch), row);
    const stored = { min: storeTime(times?.min), max: storeTime(times?.max), watermark: storeTime(watermark) };
    blocks.push({ place, info: { rows: batch.rows, ...info, ...stored, isSorted: times?.isSorted ?? false } });
    range = joinRanges(range, times);
    row += batch.rows;
  }
  await sink.finish();
  const info = { min: storeTime(range?.min), max: storeTime(range?.max), compression, dataBytes, isFull };
  return { spec, rows, bytes: sink.position, info, headChecksum: crc32(preamble), dictionaries, blocks };
}

/**
 * Writes checkpoints in two steps, `write` and `finish`, so that an import can get its offsets last. `discard` removes
 * unfinished files.
 */
export class CheckpointWriter {
  readonly drafts: Draft[] = [];
  readonly #directory: Directory;
  readonly #root: ManifestRoot;
  readonly #compression: Compression;
  readonly #temporaries = new Set<string>();

  constructor(directory: Directory, root: ManifestRoot, compression: Compression) {
    this.#directory = directory;
    this.#root = root;
    this.#compression = compression;
  }

  async write(plans: Iterable<FilePlan> | AsyncIterable<FilePlan>): Promise<void> {
    for await (const plan of plans) {
      const path = temporaryIn(this.#directory.checkpoints);
      this.#temporaries.add(path);
      const body = await withFile(this.#directory.fs, path, 'create', (file) => {
        const sink = new MessageSink(
          file,
          codecOf(this.#compression),
          plan.spec.checksum,
          this.#directory.sizes.syncBytes,
        );
        return writeBody(sink, plan, this.#root, this.#compression).finally(() => sink.settle());
      });
      this.drafts.push({ path, ...body });
    }
  }

  /** Adds the footers, and renames the drafts to their final names durably. The manifest does not list them yet. */
  async finish(placement: Placement): Promise<FileRecord[]> {
    const { fs, checkpoints } = this.#directory;
    const files: FileRecord[] = [];
    for (const draft of this.drafts) {
      const metadata = draft === this.drafts.at(-1) ? {} : { sources: [], watermark: undefined };
      files.push(
        await this.#addFooter(draft, { ...placement, ...metadata, start: files.at(-1)?.end ?? placement.start }),
      );
    }
    for (const [at, { path }] of this.drafts.entries()) {
      await this.#directory.rename(path, this.#directory.checkpoint(files[at]!.name));
      this.#temporaries.delete(path);
    }
    if (files.length > 0) await fs.syncDirectory(checkpoints);
    this.drafts.length = 0;
    return files;
  }

  /** Reads the blocks of a draft. */
  async *readBack({ path, spec, dictionaries, blocks }: Draft): AsyncGenerator<Batch> {
    const known: Dictionaries = [];
    for (const { place } of [...dictionaries, ...blocks]) {
      const bytes = await withFile(this.#directory.fs, path, 'read', (file) =>
        readRange(file, place.position, place.metadataBytes + place.bodyBytes),
      );
      yield* decodeMessages(spec, bytes, 0, bytes.length, known);
    }
  }

  async discard(): Promise<void> {
    for (const path of this.#temporaries) await removeQuietly(this.#directory.fs, path);
  }

  async #addFooter(draft: Draft, placement: Placement): Promise<FileRecord> {
    const { start, wal, lateRows, firstAppendedAt, lastAppendedAt } = placement;
    const { spec, headChecksum, dictionaries, blocks } = draft;
    const last = blocks.at(-1)!.info;
    const watermark = storeTime(placement.watermark) ?? last.watermark;
    const { id, timeColumn, tieBreakers, lastDrop } = this.#root;
    const drops = this.#root.drops?.filter(({ offset }) => offset >= start && offset < start + draft.rows);
    const info: FileInfo = {
      start,
      end: start + draft.rows,
      schema: spec.checksum,
      firstAppendedAt,
      lastAppendedAt,
      ...draft.info,
    };
    const { trailer, checksum } = encodeTrailer(
      {
        spec,
        dictionaries: dictionaries.map(({ place }) => place),
        batches: blocks.map(({ place }) => place),
        sources: JSON.stringify(placement.sources),
      },
      {
        ...info,
        ...{ id, timeColumn, tieBreakers, wal, lateRows, drops: drops?.length ? drops : undefined, headChecksum },
        dictionaries: dictionaries.map((each) => each.info),
        blocks: blocks.map((each) => each.info).with(-1, { ...last, watermark }),
      },
    );
    const bytes = await withFile(this.#directory.fs, draft.path, 'durable', (file) =>
      writeAll(file, [trailer], draft.bytes),
    );
    const name = checkpointName(info.start, info.end, checksum);
    return {
      name,
      bytes,
      tailBytes: trailer.length,
      ...info,
      isLocal: true,
      isArchived: false,
      timeUnit: TimeAxis.of(spec, this.#root)?.unit,
      lastDrop,
    };
  }
}
