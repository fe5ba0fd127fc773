import { hasCode, messageOf } from '@arrow-journal/ipc';
import type { ObjectStore, StoredObject } from '../store/object-store.ts';
import type { Action } from './actions.ts';
import { decodeCheckpoint, encodeCheckpoint } from './checkpoint-file.ts';
import { checkpointKey, commitKey, LAST_CHECKPOINT_KEY, type LogListing, listLog } from './log-files.ts';
import { checkWritable, unsupportedTable } from './protocol.ts';
import { damagedLog, Snapshot } from './snapshot.ts';

const COMMITS_AT_ONCE = 16;

/** Each log checkpoint lists every file of the table, so a table with a long history gets them less often. */
function checkpointInterval({ metadata, version }: Snapshot): number {
  const configured = Number(metadata?.configuration?.['delta.checkpointInterval']);
  if (configured >= 1) return configured;
  return version <= 1000 ? 10 : 100;
}

/** Our checkpoints have statistics only as JSON. If a table requires another form, other writers must checkpoint it. */
function allowsJsonStatistics({ metadata }: Snapshot): boolean {
  const setting = (name: string) => metadata?.configuration?.[`delta.checkpoint.${name}`]?.toLowerCase();
  return setting('writeStatsAsStruct') !== 'true' && setting('writeStatsAsJson') !== 'false';
}

function parseCommit(bytes: Uint8Array): Action[] {
  const lines = new TextDecoder().decode(bytes).split('\n');
  const actions = lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line) as Action);
  if (actions.length === 0) throw new Error('it is empty');
  return actions;
}

/** The transaction log of one table, which other writers may extend at any time. */
export class DeltaLog {
  /** The state of the table as of the last `refresh` or `commit`. */
  snapshot: Snapshot;
  readonly #store: ObjectStore;
  readonly #signal: AbortSignal | undefined;
  /** The store's tag for the last commit in `snapshot`. If that commit's tag changes, the log has been replaced. */
  #tag: string | undefined;

  constructor(store: ObjectStore, signal: AbortSignal | undefined) {
    this.#store = store;
    this.#signal = signal;
    this.snapshot = new Snapshot(store.url, false);
  }

  /** Applies new commits. If the log was replaced, or cleaned up past our version, it reloads the whole snapshot. */
  async refresh(): Promise<void> {
    const known = this.#tag;
    // Clear the tag first, so that the next call reloads if this one fails halfway.
    this.#tag = undefined;
    if (known !== undefined) {
      const { snapshot } = this;
      const { version } = snapshot;
      let tag = known;
      for (let next = await this.#getCommit(version + 1); next; next = await this.#getCommit(snapshot.version + 1)) {
        this.#applyCommit(snapshot, next.bytes);
        tag = next.tag;
      }
      // Log cleanup deletes the oldest commits first. If our starting commit is still there, we missed no later one.
      if ((await this.#getCommit(version))?.tag === known) this.#tag = tag;
    }
    if (this.#tag !== undefined) return;
    const snapshot = new Snapshot(this.#store.url, false);
    this.#tag = await this.#load(snapshot, await listLog(this.#store, this.#signal));
    this.snapshot = snapshot;
  }

  /** Commits the actions as the next version. Returns false if another writer has already created that version. */
  async commit(actions: readonly Action[]): Promise<boolean> {
    const version = this.snapshot.version + 1;
    const bytes = Buffer.from(actions.map((action) => `${JSON.stringify(action)}\n`).join(''));
    let tag = await this.#store.putIfAbsent(commitKey(version), bytes, this.#signal);
    if (tag === undefined) {
      // The caller may delete its data file if we return false, so make sure that the stored commit is not our own.
      const winner = await this.#getCommit(version);
      if (!winner || !bytes.equals(winner.bytes)) return false;
      tag = winner.tag;
    }
    this.#applyCommit(this.snapshot, bytes);
    this.#tag = tag;
    return true;
  }

  /** Writes a log checkpoint if enough commits have been made since the last checkpoint by any writer. */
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
    // Another writer may have enabled a table feature whose state our checkpoint would drop.
    checkWritable(whole);
    const { version } = whole;
    // Another writer's transaction versions may be too large for JSON.parse to keep exactly. Write no checkpoint then,
    // because it would change them.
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

  /** Returns the actions of the last commit that has a `txn` for `appId`, unless log cleanup has deleted it. */
  async lastCommitOf(appId: string): Promise<Action[] | undefined> {
    for (let newest = this.snapshot.version; newest >= 0; newest -= COMMITS_AT_ONCE) {
      const length = Math.min(COMMITS_AT_ONCE, newest + 1);
      const commits = await Promise.all(Array.from({ length }, (_, at) => this.#getCommit(newest - at)));
      for (const [at, commit] of commits.entries()) {
        if (!commit) return undefined;
        const actions = this.#checked(newest - at, () => parseCommit(commit.bytes));
        if (actions.some((action) => action?.txn?.appId === appId)) return actions;
      }
    }
    return undefined;
  }

  #getCommit(version: number): Promise<StoredObject | undefined> {
    return this.#store.get(commitKey(version), this.#signal);
  }

  #applyCommit(snapshot: Snapshot, bytes: Uint8Array): void {
    this.#checked(snapshot.version + 1, () => {
      for (const action of parseCommit(bytes)) snapshot.apply(action);
    });
    snapshot.version++;
  }

  /** Reports any error of `read` as damage to the commit of that version. */
  #checked<T>(version: number, read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw damagedLog(this.#store.url, `${commitKey(version)} is not valid (${messageOf(error)})`, error);
    }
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

  /** Replays the listed log into an empty snapshot. Returns the tag of the last commit, if that file still exists. */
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
