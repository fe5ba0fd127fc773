import type { TableSpec } from '@arrow-journal/ipc';
import type { Directory } from '../directory.ts';
import type { Head } from '../manifest/format.ts';
import type { SourceRecord } from '../state/source.ts';
import type { Ordering } from '../time/order.ts';
import { laterOf, loadTime, type TimeValue } from '../time/value.ts';
import { decodeBody, decodeProgress, decodeRows, findHeaders } from '../wal/decode.ts';
import { ENDS_GROUP, type Entry, Kind, vouchedBy, Word } from '../wal/entry.ts';
import { furthest, isBefore, type WalOffset } from '../wal/offset.ts';
import { readRest } from '../wal/tail.ts';
import type { Salvaged } from './salvage-file.ts';
import type { SchemaPool } from './survey.ts';

/** The lenient replay: it finds entries by their headers, wherever they lie, and counts those that are missing. */
export class WalSalvage {
  /** Where the journal ended, by the last thing that the log or the manifest says. */
  endOffset: number;
  /** The offset at which the log begins. */
  firstOffset: number | undefined;
  appends: number | undefined;
  badEntries = 0;
  /** Those of the bad entries whose progress is known. */
  accountedEntries = 0;
  lateRows = 0;
  ordering: Ordering | undefined;
  /** The last schema that the log shows after the manifest, and the offset at which it does. */
  latest: { spec: TableSpec; offset: number } | undefined;
  watermark: TimeValue | undefined;
  lostWatermark: TimeValue | undefined;
  /** The source progress of intact entries after the manifest, and of damaged ones, in order. */
  readonly sources: SourceRecord[] = [];
  readonly lostSources: SourceRecord[] = [];
  /** Segments that hold a damaged entry, or in which entries are missing. */
  readonly damagedSegments = new Set<number>();
  readonly #directory: Directory;
  readonly #journalId: string;
  readonly #head: Head | undefined;
  readonly #schemas: SchemaPool;
  #vouched: WalOffset = { segment: 0, position: 0 };

  constructor(directory: Directory, journalId: string, head: Head | undefined, schemas: SchemaPool) {
    this.#directory = directory;
    this.#journalId = journalId;
    this.#head = head;
    this.#schemas = schemas;
    this.endOffset = Math.max(head?.endOffset ?? 0, head?.closedAt?.endOffset ?? 0);
    this.appends = head?.appends;
    if (head) this.#vouched = furthest(head.wal, head.closedAt?.wal ?? head.wal);
  }

  /** The first pass: how far the log was synced, and the schemas that it holds. */
  async survey(): Promise<void> {
    for (const segment of await this.#directory.listSegments()) {
      if (segment === 1) this.firstOffset = 0;
      for (const entry of await this.#headersOf(segment)) {
        this.firstOffset ??= entry.offset;
        this.#vouched = furthest(this.#vouched, vouchedBy(entry));
        if (entry.kind === Kind.description) this.ordering = decodeProgress(entry)?.ordering ?? this.ordering;
        if (entry.word(Word.schemaBytes) > 0 && decodeBody(entry)) this.#schemas.add(entry.spec);
      }
    }
  }

  /** The second pass. Entries from before the manifest's WAL offset come too: they may stand in for a lost block. */
  async *salvage(): AsyncGenerator<Salvaged> {
    let previous = this.#head?.wal.segment;
    for (const segment of await this.#directory.listSegments()) {
      for (const entry of this.#acknowledged(await this.#headersOf(segment))) {
        const spec = this.#schemas.get(entry.word(Word.schemaChecksum));
        const isIntact = decodeBody(entry) && (entry.rows === 0 || spec !== undefined);
        if (!this.#head || !isBefore(entry, this.#head.wal)) {
          if (this.#count(entry, isIntact) > 0) this.damagedSegments.add(segment).add(previous ?? segment);
          if (spec) this.latest = { spec, offset: entry.offset };
          previous = segment;
        }
        let { offset } = entry;
        for (const batch of isIntact && entry.rows > 0 ? decodeRows(entry, spec!) : []) {
          const watermark = offset + batch.rows === entry.offset + entry.rows ? entry.watermark : undefined;
          yield { offset, spec: spec!, batch, watermark, appendedAt: entry.appendedAt };
          offset += batch.rows;
        }
      }
    }
    const missing = (this.#head?.closedAt?.appends ?? 0) - (this.appends ?? 0);
    this.badEntries += Math.max(0, missing);
    this.appends = (this.appends ?? 0) + Math.max(0, missing);
  }

  async #headersOf(segment: number): Promise<Entry[]> {
    return [...findHeaders(await readRest(this.#directory, this.#journalId, { segment, position: 0 }))];
  }

  /** Every entry that is vouched for, and after those only what recovery would keep: whole groups without a gap. */
  #acknowledged(entries: readonly Entry[]): Entry[] {
    const kept = entries.filter((entry) => isBefore(entry, this.#vouched));
    let whole = kept.length;
    let { position } = this.#vouched;
    for (const entry of entries.slice(kept.length)) {
      if (entry.segment !== this.#vouched.segment || entry.position !== position || !decodeBody(entry)) break;
      kept.push(entry);
      position += entry.length;
      if (entry.word(Word.tag) & ENDS_GROUP) whole = kept.length;
    }
    return kept.slice(0, whole);
  }

  /** Takes an entry's progress into account, and returns how many appends it shows to be bad. */
  #count(entry: Entry, isIntact: boolean): number {
    const ordinal = entry.word(Word.ordinal);
    this.appends ??= entry.segment === 1 ? 0 : ordinal;
    let bad = (ordinal - this.appends) >>> 0;
    this.appends += bad;
    this.endOffset = Math.max(this.endOffset, entry.offset + entry.rows);
    if (entry.kind === Kind.append) {
      this.appends++;
      if (isIntact) this.#keep(entry);
      else bad += this.#lose(entry);
    }
    this.badEntries += bad;
    return bad;
  }

  #keep({ source, watermark, lateRows }: Entry): void {
    if (source) this.sources.push(source);
    this.watermark = laterOf(this.watermark, watermark);
    this.lateRows += lateRows;
  }

  #lose(entry: Entry): 1 {
    const progress = decodeProgress(entry);
    if (progress || entry.word(Word.progressBytes) === 0) this.accountedEntries++;
    if (progress?.source) this.lostSources.push(progress.source);
    this.lostWatermark = laterOf(this.lostWatermark, loadTime(progress?.watermark));
    return 1;
  }
}
