import type { JournalError } from '@arrow-journal/ipc';
import { Mutex } from 'async-mutex';
import { events } from '../base/events.ts';
import type { Durability } from '../base/options.ts';
import type { Directory } from '../io/directory.ts';
import { ioError } from '../io/errors.ts';
import { memoryOf } from '../state/memtable.ts';
import type { State } from '../state/state.ts';
import type { Entry } from '../wal/entry.ts';
import type { WalWriter } from '../wal/writer.ts';

export interface AppendResult {
  /** The offset of its first row; with no rows, the offset that the next row gets. */
  readonly offset: number;
  readonly rows: number;
  /** Its source had stored this sequence already, so nothing was added. */
  readonly duplicate: boolean;
}

/** An accepted append. One without an entry writes nothing, and settles with the appends before it. */
export interface Ticket {
  readonly entry: Entry | undefined;
  readonly duplicate: boolean;
  readonly resolve: (result: AppendResult) => void;
  readonly reject: (error: unknown) => void;
}

export interface CommitListener {
  /** The entries are in the state, and their callers not yet told. */
  committed(entries: readonly Entry[]): void;
  /** Every accepted append is refused, since the later ones may build on those that failed. */
  failed(error: JournalError, entries: readonly Entry[]): void;
}

/**
 * Encoding a queue this large takes longer than a sync does. It is written in two halves, which then take turns: one is
 * on its way to the disk while the callers of the other append again.
 */
const SPLIT_APPENDS = 48;
const SPLIT_BYTES = 2 ** 20;
const LARGEST_GROUP_BYTES = 2 ** 22;

/** Group commit: every append that is waiting goes into one write and one sync. */
export class Committer {
  /** Guards the WAL position and the state together. */
  readonly #mutex = new Mutex();
  /** What accepted appends hold in memory until they are committed. */
  memoryBytes = 0;
  readonly #directory: Directory;
  readonly #wal: WalWriter;
  readonly #state: State;
  readonly #listener: CommitListener;
  readonly #gather: (resume: () => void) => void;
  /** Whether callers can run during a write. */
  readonly #overlaps: boolean;
  readonly #queue: Ticket[] = [];
  #isRunning = false;
  /** How many calls of `exclusively` want the mutex. */
  #waiters = 0;

  constructor(directory: Directory, wal: WalWriter, state: State, durability: Durability, listener: CommitListener) {
    this.#directory = directory;
    this.#wal = wal;
    this.#state = state;
    this.#listener = listener;
    this.#overlaps = durability !== 'blocking';
    // A tick runs once the callers just answered have appended again. Blocking writes must also let the event loop turn.
    this.#gather =
      durability === 'blocking' ? setImmediate : (resume) => queueMicrotask(() => process.nextTick(resume));
  }

  enqueue(ticket: Ticket): void {
    this.#queue.push(ticket);
    if (ticket.entry) this.memoryBytes += memoryOf(ticket.entry);
    if (!this.#isRunning) this.#schedule();
  }

  #schedule(): void {
    this.#isRunning = true;
    this.#gather(this.#run);
  }

  readonly #run = async (): Promise<void> => {
    const release = await this.#mutex.acquire();
    let answer: (() => void) | undefined;
    do {
      const committing = this.#commit(this.#takeGroup(answer === undefined));
      answer?.();
      answer = await committing;
    } while (this.#isBusy(1 / 3) && this.#waiters === 0);
    release();
    this.#isRunning = false;
    answer();
    if (this.#queue.length > 0) this.#schedule();
  };

  /** Runs `work` between two groups. */
  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    this.#waiters++;
    try {
      return await this.#mutex.runExclusive(work);
    } finally {
      this.#waiters--;
    }
  }

  /** Whether the queue has at least `share` of what is worth splitting. */
  #isBusy(share: number): boolean {
    return this.#overlaps && (this.#queue.length >= SPLIT_APPENDS * share || this.memoryBytes >= SPLIT_BYTES * share);
  }

  #takeGroup(isFirst: boolean): Ticket[] {
    const queue = this.#queue;
    const most = isFirst && this.#isBusy(1) ? Math.ceil(queue.length / 2) : queue.length;
    let count = 0;
    for (let bytes = 0; count < most && bytes < LARGEST_GROUP_BYTES; count++) bytes += queue[count]!.entry?.length ?? 0;
    return queue.splice(0, count);
  }

  /** Returns the function that tells the callers. */
  async #commit(group: readonly Ticket[]): Promise<() => void> {
    const entries = entriesOf(group);
    const startedAt = performance.now();
    const startOffset = this.#state.active.endOffset;
    try {
      if (entries.length > 0) await this.#wal.append(entries, this.#state.active);
      else if (this.#wal.failure) throw this.#wal.failure;
    } catch (cause) {
      const error = ioError(cause, `append to ${this.#directory.path}`);
      const refused = [...group, ...this.#queue.splice(0)];
      this.memoryBytes = 0;
      this.#listener.failed(error, entriesOf(refused));
      return () => {
        for (const ticket of refused) ticket.reject(error);
      };
    }
    let bytes = 0;
    for (const entry of entries) {
      this.memoryBytes -= memoryOf(entry);
      this.#state.apply(entry);
      bytes += entry.length;
    }
    if (entries.length > 0 && events.commit.hasSubscribers) {
      const rows = this.#state.active.endOffset - startOffset;
      const durationMs = performance.now() - startedAt;
      events.commit.publish({
        directory: this.#directory.path,
        offset: startOffset,
        rows,
        appends: entries.length,
        bytes,
        durationMs,
      });
    }
    this.#listener.committed(entries);
    return () => {
      let offset = startOffset;
      for (const { entry, duplicate, resolve } of group) {
        const rows = entry?.rows ?? 0;
        resolve({ offset, rows, duplicate });
        offset += rows;
      }
    };
  }
}

function entriesOf(tickets: readonly Ticket[]): Entry[] {
  const entries: Entry[] = [];
  for (const { entry } of tickets) if (entry) entries.push(entry);
  return entries;
}
