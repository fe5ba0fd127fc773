import { hasCode, messageOf } from '@arrow-journal/ipc';
import type { ObjectStore, StoredObject } from '../store/object-store.ts';
import type { Action } from './actions.ts';
import { decodeCheckpoint, encodeCheckpoint } from './checkpoint-file.ts';
import { checkpointKey, commitKey, LAST_CHECKPOINT_KEY, type LogListing, listLog } from './log-files.ts';
import { checkWritable, unsupportedTable } from './protocol.ts';
import { damagedLog, Snapshot } from './snapshot.ts';

const COMMITS_AT_ONCE = 16;

/** Each log checkpoint repeats the whole table, so an old table gets them less often. */
function checkpointInterval({ metadata, version }: Snapshot): number {
  const configured = Number(metadata?.configuration?.['delta.checkpointInterval']);
  if (configured >= 1) return configured;
  return version <= 1000 ? 10 : 100;
}

/** We write statistics only as JSON. A table that wants them otherwise is left to the writer that asked for it. */
function allowsJsonStatistics({ metadata }: Snapshot): boolean {
  const setting = (name: string) => metadata?.configuration?.[`delta.checkpoint.${name}`]?.toLowerCase();
  return setting('writeStatsAsStruct') !== 'true' && setting('writeStatsAsJson') !== 'false';
}

/** The transaction log of one table, which other writers may extend at any time. */
export class DeltaLog {
  /** As of the last `refresh` or `commit`. */
  snapshot: Snapshot;
  readonly #store: ObjectStore;
  readonly #signal: AbortSignal | undefined;
  /** Of the commit that `snapshot` ends with. It tells whether the log is still the one that was read. */
  #tag: string | undefined;

  constructor(store: ObjectStore, signal: AbortSignal | undefined) {
    this.#store = store;
    this.#signal = signal;
    this.snapshot = new Snapshot(store.url, false);
  }

  /** Catches up with the log. It starts afresh if that was cleaned up past our version, or replaced. */
  async refresh(): Promise<void> {
    const known = this.#tag;
    // If this fails halfway, the next call starts afresh.
    this.#tag = undefined;
    if (known !== undefined) {
      const { snapshot } = this;
      const { version } = snapshot;
      let tag = known;
      for (let next = await this.#getCommit(version + 1); next; next = await this.#getCommit(snapshot.version + 1)) {
        this.#applyCommit(snapshot, next.bytes);
        tag = next.tag;
      }
      // Cleanup deletes the oldest first, so while this commit is there, no later one can have been missed.
      if ((await this.#getCommit(version))?.tag === known) this.#tag = tag;
    }
    if (this.#tag !== undefined) return;
    const snapshot = new Snapshot(this.#store.url, false);
    this.#tag = await this.#load(snapshot, await listLog(this.#store, this.#signal));
    this.snapshot = snapshot;
  }

  /** Makes the actions the version after `snapshot`, unless another writer has made that one. */
  async commit(actions: readonly Action[]): Promise<boolean> {
    const version = this.snapshot.version + 1;
    const bytes = Buffer.from(actions.map((action) => `${JSON.stringify(action)}\n`).join(''));
    let tag = await this.#store.putIfAbsent(commitKey(version), bytes, this.#signal);
    if (tag === undefined) {
      // The caller may delete its data file after a refusal, so the store's word is not enough.
      const winner = await this.#getCommit(version);
      if (!winner || !bytes.equals(winner.bytes)) return false;
      tag = winner.tag;
    }
    this.#applyCommit(this.snapshot, bytes);
    this.#tag = tag;
    return true;
  }

  /** Writes a log checkpoint if enough commits have come since the last one, whoever wrote that. */
  async checkpointIfDue(): Promise<void> {
    const own = this.snapshot;
    const isDue = () => own.version - own.checkpointVersion >= checkpointInterval(own);
    if (!isDue() || !allowsJsonStatistics(own)) return;
    const listing = await listLog(this.#store, this.#signal);
    own.checkpointVersion = listing.checkpoint?.version ?? 0;
    if (!isDue()) return;

    const whole = new Snapshot(this.#store.url, true);
    await this.#load(whole, listing);
    if (whole.version < own.version || !allowsJsonStatistics(whole)) return;
    // A feature that came meanwhile may have state that we would drop.
    checkWritable(whole);
    const { version } = whole;
    // Another writer's numbers may be longer than JSON.parse keeps, and a checkpoint must not change them.
    if ([...whole.transactions.values()].some((txn) => !Number.isSafeInteger(txn.version))) {
      own.checkpointVersion = version;
      return;
    }
    const actions = whole.actions();
    const bytes = await encodeCheckpoint(actions);
    if (await this.#store.putIfAbsent(checkpointKey(version), bytes, this.#signal)) {
      const hint = JSON.stringify({ version, size: actions.length, sizeInBytes: bytes.length });
      await this.#store.put(LAST_CHECKPOINT_KEY, Buffer.from(hint), this.#signal);
    }
    own.checkpointVersion = version;
  }

  #getCommit(version: number): Promise<StoredObject | undefined> {
    return this.#store.get(commitKey(version), this.#signal);
  }

  #applyCommit(snapshot: Snapshot, bytes: Uint8Array): void {
    try {
      const lines = new TextDecoder().decode(bytes).split('\n');
      const actions = lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line) as Action);
      if (actions.length === 0) throw new Error('it is empty');
      for (const action of actions) snapshot.apply(action);
    } catch (error) {
      throw damagedLog(snapshot.url, `${commitKey(snapshot.version + 1)} is not valid (${messageOf(error)})`, error);
    }
    snapshot.version++;
  }

  async #applyCheckpoint(snapshot: Snapshot, key: string): Promise<void> {
    const stored = await this.#store.get(key, this.#signal);
    if (!stored) throw damagedLog(snapshot.url, `${key} is missing`);
    try {
      for await (const actions of decodeCheckpoint(stored.bytes, key)) for (const each of actions) snapshot.apply(each);
    } catch (error) {
      if (hasCode(error, 'IO_FAILED')) throw error;
      throw damagedLog(snapshot.url, `${key} is not valid (${messageOf(error)})`, error);
    }
  }

  /** Replays the listed log into an empty snapshot. Resolves to the tag of its last commit, if that still exists. */
  async #load(snapshot: Snapshot, { version, checkpoint, hasV2Checkpoint }: LogListing): Promise<string | undefined> {
    if (hasV2Checkpoint) throw unsupportedTable(snapshot.url, 'needs the table feature v2Checkpoint');
    if (version < 0) return undefined;
    if (checkpoint) {
      for (const key of checkpoint.keys) await this.#applyCheckpoint(snapshot, key);
      snapshot.version = snapshot.checkpointVersion = checkpoint.version;
    }
    let last = snapshot.version === version ? await this.#getCommit(version) : undefined;
    while (snapshot.version < version) {
      const length = Math.min(COMMITS_AT_ONCE, version - snapshot.version);
      const commits = await Promise.all(Array.from({ length }, (_, at) => this.#getCommit(snapshot.version + 1 + at)));
      for (last of commits) {
        if (!last) throw damagedLog(snapshot.url, `${commitKey(snapshot.version + 1)} is missing`);
        this.#applyCommit(snapshot, last.bytes);
      }
    }
    if (!snapshot.protocol || !snapshot.metadata) throw damagedLog(snapshot.url, 'it has no protocol or no metadata');
    return last?.tag;
  }
}
