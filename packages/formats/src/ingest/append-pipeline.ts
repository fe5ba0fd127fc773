import { JournalError } from '@arrow-journal/ipc';
import { type Appender, letCheckpointsCatchUp, TAKES_FIRST_VALUES } from '@arrow-journal/journal';
import type { RecordBatch } from 'apache-arrow';
import type { FileState } from './file-state.ts';

const MAX_PENDING = 256;
const MAX_PENDING_BYTES = 2 ** 23;

export interface AppendRequest {
  readonly batch: RecordBatch | null;
  readonly state: FileState;
  readonly done: boolean;
  /** Called once the append is stored. */
  readonly onStored: () => void;
}

/** Appends the batches of one input without waiting for each, so that the next is parsed while the last is synced. */
export class AppendPipeline {
  readonly #journal: Appender;
  readonly #id: string | undefined;
  readonly #onFailure: () => void;
  readonly #pending: { settled: Promise<void>; bytes: number }[] = [];
  #pendingBytes = 0;
  #sequence: number;
  #failure: { error: unknown } | undefined;

  /**
   * `id` is the source id of a file, or undefined for a stream. `onFailure` is called as soon as an append fails,
   * because the reader of a stream may be blocked waiting for input.
   */
  constructor(journal: Appender, id: string | undefined, onFailure: () => void) {
    this.#journal = journal;
    this.#id = id;
    this.#onFailure = onFailure;
    this.#sequence = id === undefined ? 0 : (journal.source(id)?.sequence ?? -1) + 1;
  }

  async add(request: AppendRequest): Promise<void> {
    // If an append from a file is refused, the gap in the sequence makes the journal refuse the later ones too. A
    // stream has no sequence, so it may have only one append pending.
    const maxPending = this.#id === undefined ? 1 : MAX_PENDING;
    while (this.#pending.length >= maxPending || this.#pendingBytes > MAX_PENDING_BYTES) await this.#awaitOldest();
    await letCheckpointsCatchUp(this.#journal);
    if (this.#failure) throw this.#failure.error;
    const bytes = request.batch?.data.byteLength ?? 0;
    const settled = this.#append(request).catch((error) => {
      this.#failure ??= { error };
      this.#onFailure();
    });
    this.#pending.push({ settled, bytes });
    this.#pendingBytes += bytes;
  }

  /** Waits for every append, and throws the first failure. */
  async drain(): Promise<void> {
    while (this.#pending.length > 0) await this.#awaitOldest();
    if (this.#failure) throw this.#failure.error;
  }

  async #append({ batch, state, done, onStored }: AppendRequest): Promise<void> {
    const id = this.#id;
    const source = id === undefined ? undefined : { id, sequence: this.#sequence++, state, done };
    const options = { source, [TAKES_FIRST_VALUES]: true };
    if ((batch || source) && (await this.#journal.append(batch, options)).duplicate) {
      throw new JournalError('CONFLICT', 'Another call is ingesting this file. Wait for it, and run again.');
    }
    onStored();
  }

  async #awaitOldest(): Promise<void> {
    const { settled, bytes } = this.#pending.shift()!;
    await settled;
    this.#pendingBytes -= bytes;
  }
}
