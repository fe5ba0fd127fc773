import { Remote } from '../archive/remote.ts';
import type { Settings } from '../base/options.ts';
import { CheckpointStore } from '../checkpoint/store.ts';
import { BackgroundErrors } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import type { Environment } from '../io/environment.ts';
import { Damage, ioError, systemCode } from '../io/errors.ts';
import { readEdits, readRoot } from '../manifest/load.ts';
import { Manifest, newRoot } from '../manifest/manifest.ts';
import { replayLog } from '../state/replay.ts';
import { State } from '../state/state.ts';
import { reconcile } from '../state/stored-settings.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import { isBefore } from '../stored/wal-position.ts';
import { endOf, Kind } from '../wal/entry.ts';
import { confirmedByManifest } from '../wal/log-end.ts';

import { WalReader } from '../wal/reader.ts';
import { Notifier } from './notifier.ts';
import type { JournalView } from './view.ts';

/** The poll intervals: just after new rows arrived, while subscribers wait, and while none does. */
const BUSY_POLL_MS = 1;
const WAITING_POLL_MS = 10;
const IDLE_POLL_MS = 1000;
/** The first entry of a later segment confirms the segment before it, so a refresh reads only this much of it. */
const LATER_SEGMENT_BYTES = 2 ** 16;

function hasSameEnd(left: ManifestRoot, right: ManifestRoot): boolean {
  const summary = ({ id, generation, wal, endOffset, appends, schema, watermark }: ManifestRoot) =>
    [id, generation === 0, wal.segment, wal.position, endOffset, appends, schema, watermark].join();
  return summary(left) === summary(right);
}

/**
 * A read-only view of a journal that another process may be writing. It takes no lock, so any file may change under it.
 * What looks like damage is therefore reported only if the manifest has not changed in the meantime.
 */
export class Follower implements JournalView {
  readonly directory: Directory;
  readonly settings: Settings;
  readonly store: CheckpointStore;
  readonly notifier: Notifier;
  readonly errors: BackgroundErrors;
  state: State;
  #reader: WalReader | undefined;
  #running: Promise<unknown> = Promise.resolve();
  #next: Promise<void> | undefined;
  #cancelPoll: (() => void) | undefined;
  #checkedAt = 0;

  static async open(directory: Directory, settings: Settings, environment: Environment): Promise<Follower> {
    const follower = new Follower(directory, settings, environment);
    await follower.#catchUp(Number.POSITIVE_INFINITY);
    reconcile(settings, follower.state);
    follower.#schedulePoll(IDLE_POLL_MS);
    return follower;
  }

  private constructor(directory: Directory, settings: Settings, environment: Environment) {
    this.directory = directory;
    this.settings = settings;
    this.state = new State(new Manifest(newRoot()), settings.checkpoint);
    this.store = new CheckpointStore(
      directory,
      new Remote(() => this.state.manifest.root, settings.archive, environment),
    );
    this.errors = new BackgroundErrors(directory);
    this.notifier = new Notifier(() => this.state.active);
    this.notifier.onWait = () => this.#schedulePoll(BUSY_POLL_MS);
  }

  refresh(): Promise<void> {
    this.#next ??= this.#enqueue(() => {
      this.#next = undefined;
      return this.#catchUp(LATER_SEGMENT_BYTES);
    });
    return this.#next;
  }

  async close(): Promise<void> {
    this.#cancelPoll?.();
    this.notifier.close();
    await Promise.all([this.#running, this.store.remote?.close()]);
  }

  #enqueue(work: () => Promise<void>): Promise<void> {
    const done = this.#running.then(work).then(
      () => {
        this.errors.standing.delete('follow');
        this.notifier.notify();
      },
      (error) => Promise.reject(ioError(error, `read ${this.directory.path}`)),
    );
    this.#running = done.catch(() => {});
    return done;
  }

  #schedulePoll(delayMs: number): void {
    this.#cancelPoll?.();
    if (!this.notifier.isClosed) this.#cancelPoll = this.directory.clock.after(delayMs, () => void this.#poll());
  }

  async #poll(): Promise<void> {
    const isCheckDue = Math.abs(this.directory.clock.now() - this.#checkedAt) >= IDLE_POLL_MS;
    const { endOffset } = this.state.active;
    const isWaited = this.notifier.hasWaiters;
    await this.#enqueue(() => this.#catchUp(isCheckDue && isWaited ? LATER_SEGMENT_BYTES : undefined)).catch(
      (error) => {
        this.errors.report('follow', error);
        this.notifier.fail(error);
      },
    );
    const hasNews = this.state.active.endOffset !== endOffset;
    this.#schedulePoll(!this.notifier.hasWaiters ? IDLE_POLL_MS : hasNews ? BUSY_POLL_MS : WAITING_POLL_MS);
  }

  /**
   * Reads the new entries and any new manifest. If `laterBytes` is set, it also checks for damage at the end of the
   * log.
   */
  async #catchUp(laterBytes: number | undefined): Promise<void> {
    let { root } = this.state.manifest;
    for (let isFirst = true; ; isFirst = false) {
      let damage: Damage | undefined;
      try {
        if (root !== this.state.manifest.root) await this.#adopt(root, laterBytes);
        else if (this.#reader) await this.#replay(this.state, this.#reader, laterBytes);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        damage = error;
      }
      const latest = await readRoot(this.directory);
      if (!latest) throw this.directory.notFound();
      if (latest.id === root.id && latest.generation === root.generation && latest.startOffset === root.startOffset) {
        if (damage) throw damage;
        return;
      }
      // A further commit matters only if it allowed the writer to reuse the segment that was being read.
      if (!isFirst && !damage && this.#reader && latest.wal.segment <= this.#reader.end.segment) return;
      root = latest;
    }
  }

  /** Switches to a new manifest. Reads use the old state until the new one has caught up with it. */
  async #adopt(root: ManifestRoot, laterBytes: number | undefined): Promise<void> {
    const { directory, state } = this;
    const known = state.manifest.root;
    if (this.#reader && root.id !== known.id) throw new Damage(directory.manifest, 'it now belongs to another journal');
    const extendsKnown =
      root.id === known.id && root.catalog.number === known.catalog.number && root.catalog.bytes >= known.catalog.bytes;
    const edits = await readEdits(directory, root, extendsKnown ? known.catalog.bytes : 0);
    await directory.fs.syncDirectory(directory.path).catch((error) => {
      if (systemCode(error) !== 'EROFS') throw error;
    });
    const isSame = hasSameEnd(root, known);
    const next = isSame ? state : new State(new Manifest(root), this.settings.checkpoint);
    const reader = isSame
      ? this.#reader
      : root.generation === 0
        ? undefined
        : new WalReader(directory, root.id, root.wal);
    if (reader) await this.#replay(next, reader, laterBytes, root);
    if (next.active.endOffset < state.active.endOffset) {
      // Usually a segment was reused while it was being read. The caller retries if the manifest has changed again.
      throw new Damage(directory.manifest, 'it has fewer rows than it had', {
        from: next.active.endOffset,
        to: state.active.endOffset,
      });
    }
    const manifest = extendsKnown ? state.manifest : new Manifest(root);
    manifest.apply(root, edits);
    if (!extendsKnown) manifest.check(directory.manifest);
    next.manifest = manifest;
    this.state = next;
    this.#reader = reader;
  }

  async #replay(
    state: State,
    reader: WalReader,
    laterBytes: number | undefined,
    root = state.manifest.root,
  ): Promise<void> {
    await replayLog(this.directory, root, reader, state, {
      maxBytes: this.settings.maxBufferedBytes,
      laterBytes,
      async beforeApply(entries, file) {
        // The writer may not have synced these yet, and a read must not show a row that a crash could take back.
        const last = entries.at(-1)!;
        const isConfirmed = last.kind === Kind.syncMark || !isBefore(confirmedByManifest(root), endOf(last));
        if (!isConfirmed) await file.sync();
      },
    });
    if (laterBytes !== undefined) this.#checkedAt = this.directory.clock.now();
  }
}
