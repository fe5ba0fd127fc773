import {
  type Batch,
  CodecNotLoaded,
  type Dictionaries,
  decodeMessages,
  type TableSpec,
  withCodecs,
} from '@arrow-journal/ipc';
import type { Footer } from '../checkpoint/footer.ts';
import { readLabelled } from '../checkpoint/message.ts';
import { CheckpointReader } from '../checkpoint/read.ts';
import type { CheckpointStore } from '../checkpoint/store.ts';
import type { Directory } from '../io/directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import { asBuffer, readWhole } from '../io/files.ts';
import type { FileRecord } from '../stored/manifest.ts';
import { loadTime, type TimeValue } from '../time/value.ts';
import type { FoundFile, Inventory } from './inventory.ts';
import type { LenientLog } from './lenient-log.ts';
import { readOwnRecord, WrongFile } from './own-record.ts';
import { asDamage, unlessDamaged } from './partial-manifest.ts';
import type { SchemaPool } from './schema-pool.ts';

/** Intact rows from a file that the repair will not keep. */
export interface Salvaged {
  readonly offset: number;
  readonly spec: TableSpec;
  readonly batch: Batch;
  /** For rows from the log: the journal's schema then, of which `spec` may be a part. */
  readonly journalSpec?: TableSpec | undefined;
  /** The watermark after the last row, if it is known. */
  readonly watermark: TimeValue | undefined;
  readonly appendedAt: number | undefined;
}

const CONTINUATION = Buffer.of(255, 255, 255, 255);
const FILE_MAGIC_BYTES = 8;

export async function* salvageLog(log: LenientLog): AsyncGenerator<Salvaged> {
  for await (const { entry, journalSpec, spec, batches = [] } of log.entries()) {
    let { offset } = entry;
    for (const batch of batches) {
      const watermark = batch === batches.at(-1) ? entry.watermark : undefined;
      yield { offset, spec: spec!, batch, journalSpec, watermark, appendedAt: entry.appendedAt };
      offset += batch.rows;
    }
  }
}

async function* blocksByFooter(store: CheckpointStore, record: FileRecord, footer: Footer): AsyncGenerator<Salvaged> {
  const reader = new CheckpointReader(store, record, footer);
  for (const block of reader.blocks) {
    const batch = await reader.read(block).catch(unlessDamaged);
    const watermark = loadTime(block.info.watermark);
    if (batch) yield { offset: block.from, spec: footer.spec, batch, watermark, appendedAt: record.lastAppendedAt };
  }
}

async function* blocksByLabels(bytes: Uint8Array, file: FoundFile, schemas: SchemaPool): AsyncGenerator<Salvaged> {
  const buffer = asBuffer(bytes);
  const dictionaries: Dictionaries = [];
  const appendedAt = file.record instanceof Damage ? undefined : file.record.lastAppendedAt;
  schemas.addMessage(bytes.subarray(FILE_MAGIC_BYTES));
  for (let position = buffer.indexOf(CONTINUATION); position >= 0; ) {
    const start = position;
    const label = start % 8 === 0 ? readLabelled(bytes, start) : undefined;
    position = buffer.indexOf(CONTINUATION, label?.end ?? start - (start % 8) + 8);
    const spec = label && schemas.get(label.schema);
    if (!spec) continue;
    const offset = file.start + label.row;
    const [batch] = await withCodecs(() => decodeOrSkip(spec, bytes, start, label.end, dictionaries));
    if (batch && offset + batch.rows <= file.end) yield { offset, spec, batch, watermark: undefined, appendedAt };
  }
}

/** Skips a block whose dictionary is lost. A codec that is not loaded is not damage, so that error is thrown. */
function decodeOrSkip(...message: Parameters<typeof decodeMessages>): Batch[] {
  try {
    return decodeMessages(...message);
  } catch (error) {
    if (error instanceof CodecNotLoaded) throw error;
    return [];
  }
}

/** Yields the intact blocks of a checkpoint. It finds them through the footer, or by their labels if that is lost. */
export async function* salvageFile(
  directory: Directory,
  { store, schemas }: Inventory,
  file: FoundFile,
): AsyncGenerator<Salvaged> {
  const { name, record } = file;
  if (!(record instanceof Damage)) {
    const footer = await store.footer(record).catch(unlessDamaged);
    if (footer) return yield* blocksByFooter(store, record, footer);
  }
  if ((await readOwnRecord(directory, name).catch(asDamage)) instanceof WrongFile) return;
  const bytes = await readWhole(directory.fs, directory.checkpoint(name)).catch(unlessMissing);
  if (bytes) yield* blocksByLabels(bytes, file, schemas);
}
