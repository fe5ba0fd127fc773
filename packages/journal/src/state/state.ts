import type { TableSpec } from '@arrow-journal/ipc';
import type { Manifest } from '../manifest/manifest.ts';
import type { SourceRecord } from '../stored/source.ts';
import { TimeAxis } from '../time/axis.ts';
import type { Entry } from '../wal/entry.ts';
import { Memtable } from './memtable.ts';

export interface MemtableLimits {
  readonly rows: number;
  readonly bytes: number;
}

/** A memtable is frozen at this many sources, which limits the time that its checkpoint spends encoding them. */
const MAX_SOURCES_PER_MEMTABLE = 4096;
/** Each change stores the whole schema, so this limits the WAL and the memory to a multiple of the schema's size. */
const MAX_SCHEMA_CHANGES_PER_MEMTABLE = 32;

/** What code that does not own a `State` may do with it. */
export interface ReadonlyState
  extends Readonly<Pick<State, 'manifest' | 'active' | 'memtables' | 'memoryBytes' | 'source' | 'sources'>> {
  readonly pending: readonly Memtable[];
}

/** Everything that is acknowledged: the manifest's checkpoints, then the pending memtables, then the active one. */
export class State {
  manifest: Manifest;
  readonly pending: Memtable[] = [];
  /** Its end is the end of the journal. */
  active: Memtable;
  /** The memory of all memtables. */
  memoryBytes = 0;
  readonly #limits: MemtableLimits;

  constructor(manifest: Manifest, limits: MemtableLimits) {
    this.manifest = manifest;
    this.#limits = limits;
    this.active = new Memtable(manifest.end);
  }

  get memtables(): Memtable[] {
    return [...this.pending, this.active];
  }

  /** `newSpec` is the entry's schema, decoded, if it has one. */
  apply(entry: Entry, newSpec: TableSpec | undefined): void {
    if (newSpec) this.#keepOneTimeUnit(newSpec);
    const { active } = this;
    this.memoryBytes -= active.memoryBytes;
    active.add(entry, newSpec);
    this.memoryBytes += active.memoryBytes;
    const isFull =
      active.rows >= this.#limits.rows ||
      active.memoryBytes >= this.#limits.bytes ||
      active.sources.size >= MAX_SOURCES_PER_MEMTABLE ||
      active.schemaChanges >= MAX_SCHEMA_CHANGES_PER_MEMTABLE;
    if (isFull) this.freeze();
  }

  /** All the watermarks of a memtable are in one unit, so widening the time column starts a new memtable. */
  #keepOneTimeUnit(newSpec: TableSpec): void {
    const { root } = this.manifest;
    if (TimeAxis.of(this.active.spec, root)?.hasSameValues(TimeAxis.of(newSpec, root)!) ?? true) return;
    this.freeze();
    this.active.start = { ...this.active.start, watermark: undefined };
  }

  freeze(): void {
    if (this.active.isEmpty) return;
    this.pending.push(this.active);
    this.active = new Memtable(this.active);
  }

  /** Drops the oldest pending memtable, which the manifest now covers. */
  dropOldest(): void {
    this.memoryBytes -= this.pending.shift()!.memoryBytes;
  }

  /** Restarts from the end of the manifest, after an import has moved that. */
  reset(): void {
    this.pending.length = 0;
    this.active = new Memtable(this.manifest.end);
    this.memoryBytes = 0;
  }

  /** Evicts pending memtables, newest first, until memory is within `maxBytes`. */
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

  /** Returns the latest record of every source. */
  sources(): SourceRecord[] {
    const recent = new Map(this.memtables.flatMap((memtable) => [...memtable.sources]));
    const older = Array.from(this.manifest.sources.values()).filter(([id]) => !recent.has(id));
    return [...older, ...recent.values()];
  }
}
