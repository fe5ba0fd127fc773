import type { Manifest } from '../manifest/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import type { Entry } from '../wal/entry.ts';
import { memoryOf, Run } from './memtable.ts';

export interface RunLimits {
  readonly rows: number;
  readonly bytes: number;
}

/** Bounds the time that one checkpoint spends encoding source progress. */
const MAX_SOURCES_PER_RUN = 4096;

/** Everything acknowledged: the manifest's checkpoints, then the pending runs, then the active one. */
export class State {
  manifest: Manifest;
  readonly pending: Run[] = [];
  /** Its position is the journal's. */
  active: Run;
  /** What the runs hold in memory. */
  memoryBytes = 0;
  readonly #limits: RunLimits;

  constructor(manifest: Manifest, limits: RunLimits) {
    this.manifest = manifest;
    this.#limits = limits;
    this.active = new Run(manifest.position);
  }

  get runs(): Run[] {
    return [...this.pending, this.active];
  }

  apply(entry: Entry): void {
    if (entry.spec && this.active.rows > 0) this.seal();
    const { active } = this;
    active.add(entry);
    this.memoryBytes += memoryOf(entry);
    const isFull = active.rows >= this.#limits.rows || active.memoryBytes >= this.#limits.bytes;
    if (isFull || active.sources.size >= MAX_SOURCES_PER_RUN) this.seal();
  }

  seal(): void {
    if (this.active.isEmpty) return;
    this.pending.push(this.active);
    this.active = new Run(this.active);
  }

  /** Forgets the oldest pending run, which the manifest now covers. */
  dropOldest(): void {
    this.memoryBytes -= this.pending.shift()!.memoryBytes;
  }

  /** Starts again from the manifest, which has moved on by other means than our runs. */
  reset(): void {
    this.pending.length = 0;
    this.active = new Run(this.manifest.position);
    this.memoryBytes = 0;
  }

  /** Leaves pending runs to the WAL, newest first, until memory is within `maxBytes`. */
  evictDownTo(maxBytes: number): void {
    for (let at = this.pending.length - 1; at >= 0 && this.memoryBytes > maxBytes; at--) {
      this.memoryBytes -= this.pending[at]!.memoryBytes;
      this.pending[at]!.evict();
    }
  }

  source(id: string): SourceRecord | undefined {
    let record = this.active.sources.get(id);
    for (let at = this.pending.length - 1; !record && at >= 0; at--) record = this.pending[at]!.sources.get(id);
    return record ?? this.manifest.sources.get(id);
  }

  /** A snapshot of every source. */
  sources(): SourceRecord[] {
    const recent = new Map(this.runs.flatMap((run) => [...run.sources]));
    const older = Array.from(this.manifest.sources.values()).filter(([id]) => !recent.has(id));
    return [...older, ...recent.values()];
  }
}
