import { Remote } from '../archive/remote.ts';
import type { Settings } from '../base/options.ts';
import { CheckpointStore } from '../checkpoint/store.ts';
import { BackgroundErrors } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import type { Environment } from '../io/environment.ts';
import { Damage, ioError, systemCode } from '../io/errors.ts';
import { readEdits, readRoot } from '../manifest/load.ts';
import { Manifest, newRoot } from '../manifest/manifest.ts';
import type { Search } from '../state/replay.ts';
import { replayLog } from '../state/replay.ts';
import { State } from '../state/state.ts';
import { reconcile } from '../state/stored-settings.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import type { WalPosition } from '../stored/wal-position.ts';
import { isBefore } from '../stored/wal-position.ts';
import { endOf, Kind } from '../wal/entry.ts';
import { confirmedByManifest } from '../wal/log-end.ts';
import { WalReader } from '../wal/reader.ts';
import { ChangeMonitor } from './change-monitor.ts';
import { Notifier } from './notifier.ts';
import { peekEndOffset } from './peek-end.ts';
import type { JournalView } from './view.ts';

/** While subscribers wait at an end that is not clean, the rest of the log is searched for damage this often. */
const SEARCH_MS = 1000;
/** If that search found nothing and the end has not moved since, it is repeated only this often. */
const REPEAT_SEARCH_MS = 30_000;

function hasSameEnd(left: ManifestRoot, right: ManifestRoot): boolean {
  const summary = ({ id, generation, wal, endOffset, appends, schema, watermark, lastDrop }: ManifestRoot) =>
    [id, generation === 0, wal.segment, wal.position, endOffset, appends, schema, watermark, lastDrop].join();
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
  readonly #monitor: ChangeMonitor;
  #lastSearch: { at: number; end: WalPosition | undefined } = { at: 0, end: undefined };

  /** `search` is how thoroughly opening checks the end of the log. */
  static async open(
    directory: Directory,
    settings: Settings,
    environment: Environment,
    search: Search = 'quick',
  ): Promise<Follower> {
    const follower = new Follower(directory, settings, environment);
    await follower.#catchUp(search);
    reconcile(settings, follower.state);
    follower.#monitor.start();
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
    this.#monitor = new ChangeMonitor(
      directory,
      () => this.notifier.hasWaiters,
      () => this.#poll(),
    );
    this.notifier.onWait = () => this.#monitor.onWait();
  }

  refresh(): Promise<void> {
    this.#next ??= this.#enqueue(() => {
      this.#next = undefined;
      return this.#catchUp('quick');
    });
    return this.#next;
  }

  endOffsetNow(): number {
    const { manifest, active } = this.state;
    const known = { endOffset: active.endOffset, wal: this.#reader?.end ?? active.wal };
    return peekEndOffset(this.directory, manifest.root.id, known);
  }

  async close(): Promise<void> {
    this.#monitor.stop();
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

  /** Catches up in the background, and returns whether there were new rows. */
  async #poll(): Promise<boolean> {
    const { endOffset } = this.state.active;
    await this.#enqueue(async () => {
      await this.#catchUp('none');
      if (this.#isSearchDue()) await this.#catchUp('quick');
    }).catch((error) => {
      this.errors.report('follow', error);
      this.notifier.fail(error);
    });
    return this.state.active.endOffset !== endOffset;
  }

  /** A subscriber must not wait for ever at damage. Searching costs up to a segment, unless the end is clean. */
  #isSearchDue(): boolean {
    const reader = this.#reader;
    if (!reader || !this.notifier.hasWaiters) return false;
    const { at, end } = this.#lastSearch;
    const isRepeat = reader.isAtCleanEnd || (end !== undefined && !isBefore(end, reader.end));
    return this.directory.clock.monotonic() - at >= (isRepeat ? REPEAT_SEARCH_MS : SEARCH_MS);
  }

  /** Reads the new entries and any new manifest. */
  async #catchUp(search: Search): Promise<void> {
    let { root } = this.state.manifest;
    for (let isFirst = true; ; isFirst = false) {
      let damage: Damage | undefined;
      try {
        if (root !== this.state.manifest.root) await this.#adopt(root, search);
        else if (this.#reader) await this.#replay(this.state, this.#reader, search);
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
  async #adopt(root: ManifestRoot, search: Search): Promise<void> {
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
    if (reader) await this.#replay(next, reader, search, root);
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

  async #replay(state: State, reader: WalReader, search: Search, root = state.manifest.root): Promise<void> {
    const { directory } = this;
    await replayLog(directory, root, reader, state, {
      maxBytes: this.settings.maxBufferedBytes,
      search,
      async beforeApply(entries, file) {
        // Only the manifest records a drop. Without it, a column that is added again would get its dropped values back.
        // Any other append that follows a drop fails the check of its schema.
        const changesSchema = entries.some((entry) => entry.kind === Kind.append && entry.schema);
        if (changesSchema && (await readRoot(directory))?.lastDrop !== root.lastDrop)
          throw new Damage(directory.manifest, 'it changed while the log was being read');
        // The writer may not have synced these yet, and a read must not show a row that a crash could take back.
        const last = entries.at(-1)!;
        const isConfirmed = last.kind === Kind.syncMark || !isBefore(confirmedByManifest(root), endOf(last));
        if (!isConfirmed) await file.sync();
      },
    });
    if (search !== 'none')
      this.#lastSearch = { at: this.directory.clock.monotonic(), end: reader.isAtCleanEnd ? undefined : reader.end };
  }
}
