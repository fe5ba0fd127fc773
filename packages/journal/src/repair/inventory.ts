import type { TableSpec } from '@arrow-journal/ipc';
import { type Footer, sourcesOf } from '../checkpoint/footer.ts';
import { CheckpointStore } from '../checkpoint/store.ts';
import { type Directory, parseCheckpointName } from '../directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import { readRange, readWhole, withFile } from '../io/files.ts';
import { type FileRecord, type Head, salvageFrames } from '../manifest/format.ts';
import { Manifest } from '../manifest/manifest.ts';
import type { ProgressMeter } from '../progress.ts';
import type { SourceRecord } from '../state/source.ts';
import type { Ordering } from '../time/order.ts';
import { laterOf, loadTime, type TimeValue } from '../time/value.ts';
import { decodeSegmentHeader, SEGMENT_HEADER_BYTES } from '../wal/segment-header.ts';
import { asDamage, type ManifestSurvey, readOwnRecord, SchemaPool } from './survey.ts';
import { checkWholeFile } from './verify.ts';

/** A checkpoint that cannot stay as it is, but may give rows. */
export interface Donor {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly footer: Footer | undefined;
}

/** What the manifest and the checkpoints, as far as they can be read, say of a journal. */
export class Inventory {
  id: string | undefined;
  ordering: Ordering | undefined;
  /** The schema of the last rows outside the log, and the offset at which they start. */
  latest: { spec: TableSpec; offset: number } | undefined;
  watermark: TimeValue | undefined;
  lateRows = 0;
  /** Larger files first among those that start together: they took the smaller ones in. */
  readonly intact: FileRecord[] = [];
  readonly donors: Donor[] = [];
  readonly sources = new Map<string, SourceRecord>();
  readonly schemas = new SchemaPool();
  readonly #directory: Directory;
  readonly #store: CheckpointStore;

  constructor(directory: Directory) {
    this.#directory = directory;
    this.#store = new CheckpointStore(directory);
  }

  async take({ head, manifest }: ManifestSurvey, meter: ProgressMeter, signal: AbortSignal | undefined): Promise<void> {
    if (head) await this.#noteHead(head, manifest);
    this.id ??= await this.#idOfLog();
    for (const listed of manifest?.files ?? (await this.#directory.listCheckpoints())) {
      if (typeof listed !== 'string' && !listed.isLocal) this.intact.push(listed);
      else await this.#examine(listed, head, meter, signal);
    }
    this.intact.sort((a, b) => a.start - b.start || b.end - a.end);
  }

  /** Records come from places of any age, so the highest sequence wins. */
  noteSources(records: Iterable<SourceRecord>): void {
    for (const record of records)
      if (record[1] >= (this.sources.get(record[0])?.[1] ?? 0)) this.sources.set(record[0], record);
  }

  async #noteHead(head: Head, manifest: Manifest | undefined): Promise<void> {
    const { spec, watermark, lateRows } = new Manifest(head).position;
    Object.assign(this, {
      id: head.id,
      ordering: head,
      watermark,
      lateRows,
      latest: spec && { spec, offset: head.endOffset },
    });
    this.schemas.add(spec);
    if (manifest) return this.noteSources(manifest.sources.values());
    const catalog = await readWhole(this.#directory.fs, this.#directory.catalog(head.catalog.number)).catch(
      unlessMissing,
    );
    const edits = [...salvageFrames(catalog?.subarray(0, head.catalog.bytes) ?? new Uint8Array(0)), ...head.recent];
    for (const edit of edits) this.noteSources(edit.sources);
  }

  async #idOfLog(): Promise<string | undefined> {
    const { fs } = this.#directory;
    for (const segment of (await this.#directory.listSegments()).reverse()) {
      const bytes = await withFile(fs, this.#directory.segment(segment), 'read', (file) =>
        readRange(file, 0, SEGMENT_HEADER_BYTES),
      );
      const header = decodeSegmentHeader(bytes);
      if (header) return header.journalId;
    }
    return undefined;
  }

  async #examine(
    listed: FileRecord | string,
    head: Head | undefined,
    meter: ProgressMeter,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const name = typeof listed === 'string' ? listed : listed.name;
    const { start, end } = parseCheckpointName(name)!;
    // The head did not commit such a file, or has dropped it.
    if (head && (end > head.endOffset || end <= head.startOffset)) return;
    const own = await readOwnRecord(this.#directory, name).catch(asDamage);
    const footer = own instanceof Damage ? undefined : own.footer;
    this.id ??= footer?.index.id;
    if (footer && footer.index.id !== this.id && typeof listed === 'string') return;
    const record = typeof listed !== 'string' ? listed : own instanceof Damage ? undefined : own.record;
    if (footer) this.#noteFooter(footer, head);
    if (record && (await checkWholeFile(this.#directory, this.#store, record, meter, signal)).length === 0)
      this.intact.push(record);
    else if (record?.isArchived) this.intact.push({ ...record, isLocal: false });
    else this.donors.push({ name, start, end, footer });
  }

  #noteFooter(footer: Footer, head: Head | undefined): void {
    const { spec, index } = footer;
    this.schemas.add(spec, index.schema);
    this.noteSources(sourcesOf(footer));
    if (head) return;
    this.ordering ??= index;
    this.watermark = laterOf(this.watermark, loadTime(index.blocks.at(-1)?.watermark));
    this.lateRows = Math.max(this.lateRows, index.lateRows);
    if (index.start >= (this.latest?.offset ?? 0)) this.latest = { spec, offset: index.start };
  }
}
