import type { OffsetRange } from '../base/offset-range.ts';
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { furthest, isBefore, type WalPosition } from '../stored/wal-position.ts';
import { laterOf, loadTime, type TimeValue } from '../time/value.ts';
import { decodeMetadata } from '../wal/decode.ts';
import { type Entry, endOf, Kind, Word } from '../wal/entry.ts';
import { SEGMENT_HEADER_BYTES } from '../wal/segment-header.ts';
import { LatestMetadata } from './latest-metadata.ts';
import type { FoundEntry, LenientLog } from './lenient-log.ts';
import { SequenceGaps } from './lost-sequences.ts';
import type { PartialManifest } from './partial-manifest.ts';

/** The end of the journal at some position in the log. */
interface Mark {
  readonly wal: WalPosition;
  readonly endOffset: number;
  readonly appends: number;
}

const ORIGIN: Mark = { wal: { segment: 1, position: SEGMENT_HEADER_BYTES }, endOffset: 0, appends: 0 };

/** An entry stores only the low 32 bits of the count of appends. The `earlier` count supplies the rest. */
function markBefore(entry: Entry, earlier?: Mark): Mark {
  const { segment, position, offset } = entry;
  const ordinal = entry.word(Word.ordinal);
  const appends = earlier ? earlier.appends + Math.max(0, (ordinal - earlier.appends) | 0) : ordinal;
  return { wal: { segment, position }, endOffset: offset, appends };
}

function markAfter(entry: Entry, { endOffset, appends }: Mark): Mark {
  return {
    wal: entry.kind === Kind.seal ? { segment: entry.segment + 1, position: SEGMENT_HEADER_BYTES } : endOf(entry),
    endOffset: Math.max(endOffset, entry.offset + entry.rows),
    appends: entry.kind === Kind.append ? appends + 1 : appends,
  };
}

/** Goes through a log from its `start`, and records what is intact, what is damaged, and where the log ended. */
export class LogAudit {
  readonly damage: Damage[] = [];
  /** The source progress and the watermark of the intact entries. */
  readonly metadata = new LatestMetadata();
  /** Offsets that no entry header covers: those of lost entries, or of an import that an old manifest lacks. */
  readonly gaps: OffsetRange[] = [];
  lateRows = 0;
  badEntries = 0;
  /** How many of the bad entries have unreadable metadata too. */
  opaqueEntries = 0;
  readonly lostSequences: SequenceGaps;
  lostWatermark: TimeValue | undefined;
  /** The first offset in the log, counting the entries before `start`. */
  firstOffset: number | undefined;
  /** If the manifest root is lost, this is undefined until the first entry is found. */
  end: Mark | undefined;
  readonly #directory: Directory;
  readonly #log: LenientLog;
  /** Whether the last known entry has an intact header and is not cut short. */
  #hasLastEntry = true;

  static async of(directory: Directory, log: LenientLog, stored: PartialManifest): Promise<LogAudit> {
    const audit = new LogAudit(directory, log, stored);
    for await (const found of log.entries()) audit.#add(found);
    const closedAt = stored.root?.closedAt;
    if (closedAt && isBefore(audit.end!.wal, closedAt.wal)) audit.#skipTo(closedAt);
    if (log.isCutBeforeStart) audit.#hasLastEntry = false;
    for (const [segment, damage] of log.badHeaders)
      if (segment >= log.start.segment && segment <= audit.lastSegment) audit.damage.push(damage);
    return audit;
  }

  private constructor(directory: Directory, log: LenientLog, { root, manifest }: PartialManifest) {
    this.#directory = directory;
    this.#log = log;
    this.end = root;
    this.lostSequences = new SequenceGaps(manifest?.sources);
  }

  /** The last segment that the log is known to have had. */
  get lastSegment(): number {
    return furthest(this.#log.confirmed, (this.end ?? ORIGIN).wal).segment;
  }

  /** Whether the end of the log is undamaged. If not, the log may have continued past the last known entry. */
  get isEndIntact(): boolean {
    const { segments, badHeaders } = this.#log;
    const { segment, position } = (this.end ?? ORIGIN).wal;
    const isBegun = position > SEGMENT_HEADER_BYTES || !badHeaders.has(segment);
    return this.#hasLastEntry && segment === this.lastSegment && segments.includes(segment) && isBegun;
  }

  #add({ entry, batches }: FoundEntry): void {
    const { start } = this.#log;
    if (!this.#log.isSpare(entry.segment)) this.firstOffset ??= entry.offset;
    if (isBefore(entry, start)) {
      if (!isBefore(endOf(entry), start)) this.end ??= markAfter(entry, markBefore(entry));
      return;
    }
    // Segment 1 starts at offset 0, unless the journal was restored. That is not known of any other segment.
    if (!this.end && !isBefore(ORIGIN.wal, start) && entry.segment === 1 && isBefore(start, entry)) {
      this.end = ORIGIN;
      this.firstOffset = 0;
    }
    const reached = this.#skipTo(markBefore(entry, this.end));
    if (batches) this.#keep(entry);
    else this.#lose(entry);
    this.end = markAfter(entry, reached);
    this.#hasLastEntry = entry.start + entry.length <= entry.memory.bytes.length;
  }

  /** Counts the appends and offsets that are missing between the last entry and `next`. */
  #skipTo(next: Mark): Mark {
    const { wal, endOffset, appends } = this.end ?? next;
    const missing = Math.max(0, next.appends - appends);
    if (next.endOffset > endOffset) this.gaps.push({ from: endOffset, to: next.endOffset });
    this.badEntries += missing;
    this.opaqueEntries += missing;
    this.end = { wal: next.wal, endOffset: Math.max(endOffset, next.endOffset), appends: appends + missing };
    if (isBefore(wal, next.wal)) {
      const isThere = this.#log.segments.includes(wal.segment);
      const problem = isThere
        ? `the entries from byte ${wal.position} were synced and cannot be read`
        : 'it is missing';
      this.#report(wal, problem, endOffset, this.end.endOffset);
      this.#hasLastEntry = false;
    }
    return this.end;
  }

  #keep({ source, watermark, lateRows }: Entry): void {
    this.metadata.add(source ? [source] : [], watermark);
    this.lateRows += lateRows;
    if (source) this.lostSequences.add(source, false);
  }

  #lose(entry: Entry): void {
    this.#report(entry, `the entry at byte ${entry.position} cannot be read`, entry.offset, entry.offset + entry.rows);
    if (entry.kind !== Kind.append) return;
    const metadata = decodeMetadata(entry);
    this.badEntries++;
    if (!metadata && entry.word(Word.metadataBytes) > 0) this.opaqueEntries++;
    if (metadata?.source) this.lostSequences.add(metadata.source, true);
    this.lostWatermark = laterOf(this.lostWatermark, loadTime(metadata?.watermark));
  }

  #report({ segment }: WalPosition, problem: string, from: number, to: number): void {
    this.damage.push(new Damage(this.#directory.segment(segment), problem, { from, to }));
  }
}
