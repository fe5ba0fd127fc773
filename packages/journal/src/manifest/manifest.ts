import { randomUUID } from 'node:crypto';
import { decodeSchemaMessage, type TableSpec } from '@arrow-journal/ipc';
import { firstPast } from '../base/first-past.ts';
import { offsetsOf } from '../base/offset-range.ts';
import { Damage } from '../io/errors.ts';
import { asBuffer } from '../io/files.ts';
import { FORMAT_VERSION } from '../stored/envelope.ts';
import type { JournalEnd } from '../stored/journal-end.ts';
import type { Edit, FileRecord, ManifestRoot } from '../stored/manifest.ts';
import { FILE_RECORD_BYTES, sourceRecordBytes } from '../stored/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { TimeAxis } from '../time/axis.ts';
import { loadTime, storeTime } from '../time/value.ts';
import { SEGMENT_HEADER_BYTES } from '../wal/segment-header.ts';

export function newRoot(): ManifestRoot {
  return {
    version: FORMAT_VERSION,
    id: randomUUID(),
    generation: 0,
    timeColumn: undefined,
    tieBreakers: [],
    schema: undefined,
    startOffset: 0,
    endOffset: 0,
    appends: 0,
    wal: { segment: 1, position: SEGMENT_HEADER_BYTES },
    watermark: undefined,
    lateRows: 0,
    closedAt: undefined,
    lost: [],
    archive: undefined,
    catalog: { number: 0, bytes: 0, records: 0 },
    recent: [],
  };
}

/** Returns the fields of a manifest root that change when the rows before `startOffset` are dropped. */
export function startingAt({ lost, drops }: ManifestRoot, startOffset: number) {
  return {
    startOffset,
    lost: lost.filter((range) => range.to > startOffset),
    drops: drops?.filter((drop) => drop.offset > startOffset),
  };
}

export function storeSpec(spec: TableSpec | undefined): string | undefined {
  return spec && asBuffer(spec.message).toString('base64');
}

/** Returns the fields of a manifest root that record where the journal ends. */
export function storeJournalEnd({ endOffset, appends, wal, spec, watermark, lateRows }: Omit<JournalEnd, 'lastDrop'>) {
  return { endOffset, appends, wal, schema: storeSpec(spec), watermark: storeTime(watermark), lateRows };
}

/** The committed manifest in memory: the root, and the checkpoints and sources that result from its edits. */
export class Manifest {
  root: ManifestRoot;
  /** In offset order. */
  readonly files: FileRecord[] = [];
  readonly sources = new Map<string, SourceRecord>();
  /** The size of all files, local or not. */
  bytes = 0;
  #sourceBytes = 0;
  #decoded: { schema: string; spec: TableSpec; axis?: TimeAxis | undefined } | undefined;

  constructor(root: ManifestRoot) {
    this.root = root;
  }

  get spec(): TableSpec | undefined {
    const { schema } = this.root;
    if (schema === undefined) return undefined;
    if (this.#decoded?.schema !== schema)
      this.#decoded = { schema, spec: decodeSchemaMessage(Buffer.from(schema, 'base64')) };
    return this.#decoded.spec;
  }

  /** About the size of a catalog with no obsolete records. */
  get liveBytes(): number {
    return this.files.length * FILE_RECORD_BYTES + this.#sourceBytes;
  }

  /** The unit of a file's `min` and `max`. */
  timeUnitOf(file: FileRecord): number | undefined {
    if (file.timeUnit !== undefined || !this.spec) return file.timeUnit;
    this.#decoded!.axis ??= TimeAxis.of(this.spec, this.root);
    return this.#decoded!.axis?.unit;
  }

  get end(): JournalEnd {
    const { endOffset, appends, wal, watermark, lateRows, lastDrop = 0 } = this.root;
    return { endOffset, appends, wal, spec: this.spec, lastDrop, watermark: loadTime(watermark), lateRows };
  }

  /** Returns the file that holds `offset`, or else the first one after it. */
  fileFrom(offset: number): FileRecord | undefined {
    return this.files[firstPast(this.files, (file) => file.end > offset)];
  }

  /** Returns the current record of this file, or undefined if the manifest no longer lists it. */
  current(file: Pick<FileRecord, 'start' | 'name'>): FileRecord | undefined {
    const found = this.fileFrom(file.start);
    return found?.name === file.name ? found : undefined;
  }

  /** Applies a new root and its edits, and returns the records that they replaced or dropped. It is idempotent. */
  apply(root: ManifestRoot, edits: Iterable<Edit>): FileRecord[] {
    const displaced: FileRecord[] = [];
    const remove = (from: number, to: number, ...added: FileRecord[]) => {
      for (const file of this.files.splice(from, to - from, ...added)) {
        this.bytes -= file.bytes;
        displaced.push(file);
      }
    };
    for (const { files, sources } of edits) {
      for (const source of sources) {
        const replaced = this.sources.get(source[0]);
        this.#sourceBytes += sourceRecordBytes(source) - (replaced ? sourceRecordBytes(replaced) : 0);
        this.sources.set(source[0], source);
      }
      for (const file of files) {
        const from = firstPast(this.files, ({ end }) => end > file.start);
        remove(
          from,
          firstPast(this.files, ({ start }) => start >= file.end),
          file,
        );
        this.bytes += file.bytes;
      }
    }
    remove(
      0,
      firstPast(this.files, ({ end }) => end > root.startOffset),
    );
    this.root = root;
    return displaced;
  }

  /** Throws unless the files and the lost ranges together cover every offset exactly once. */
  check(path: string): void {
    const { startOffset, endOffset, lost, wal } = this.root;
    const ranges = [...this.files.map(offsetsOf), ...lost].sort((a, b) => a.from - b.from);
    let next = startOffset;
    for (const { from, to } of ranges) {
      if (from !== next || to <= from)
        throw new Damage(path, 'its checkpoints do not line up', { from: next, to: from });
      next = to;
    }
    if (next !== endOffset) throw new Damage(path, 'its checkpoints do not line up', { from: next, to: endOffset });
    try {
      if (!this.spec && this.files.length > 0) throw new Error('It has checkpoints and no schema.');
      if (wal.position < SEGMENT_HEADER_BYTES || wal.position % 8 !== 0)
        throw new Error('Its WAL offset is impossible.');
    } catch (cause) {
      throw new Damage(path, 'its content is not what the format allows', undefined, cause);
    }
  }
}
