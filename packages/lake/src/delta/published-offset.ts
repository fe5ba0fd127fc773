import { JournalError } from '@arrow-journal/ipc';
import type { Journal } from '@arrow-journal/journal';
import type { Action } from './actions.ts';
import { differsFromFingerprint, fingerprintOf } from './fingerprint.ts';
import type { DeltaLog } from './log.ts';

export interface PublishedOffsetOptions {
  /** Skips the rows before this offset. Set it when retention dropped rows before they were published. Default 0. */
  from?: number | undefined;
  /**
   * The offset to continue from if the table and the journal have different rows at the same offsets, as can happen
   * after a restore.
   */
  forkedAt?: number | undefined;
  signal?: AbortSignal | undefined;
}

/** Returns the journal's end offset now. A read-only handle's `stats()` can lag, but starting a read updates it. */
export async function latestEndOffset(journal: Journal, signal: AbortSignal | undefined): Promise<number> {
  await journal.read({ to: 0, columns: [], signal }).toTable();
  return journal.stats().endOffset;
}

/**
 * How far one journal has been published to a table. The table stores this in two `txn` actions: the offset, and a
 * fingerprint of the rows before it.
 */
export class PublishedOffset {
  readonly #journal: Journal;
  readonly #id: string;
  readonly #log: DeltaLog;
  readonly #options: PublishedOffsetOptions;
  /** The last `token` that was checked against the journal, and the offset at which publishing continues from it. */
  #checked = { token: '', nextOffset: 0 };

  constructor(journal: Journal, log: DeltaLog, options: PublishedOffsetOptions) {
    this.#journal = journal;
    this.#id = journal.stats().id;
    this.#log = log;
    this.#options = options;
  }

  /** The published offset, as of the last time that the Delta log was read. */
  get offset(): number {
    return this.#versionOf(this.#id);
  }

  /** A value that changes whenever any publisher of this journal commits. */
  get token(): string {
    return `${this.offset} ${this.#fingerprint}`;
  }

  /** The offset of the first row that is not published yet, as of the last `check`. */
  get nextOffset(): number {
    return Math.max(this.#checked.nextOffset, this.#options.from ?? 0);
  }

  get #fingerprint(): number {
    return this.#versionOf(`${this.#id}/fingerprint`);
  }

  /** Throws `CONFLICT` if the published rows differ from the journal's, unless `forkedAt` says where they diverge. */
  async check(): Promise<void> {
    const { token, offset } = this;
    if (token === this.#checked.token) return;
    const { forkedAt, signal } = this.#options;
    const endOffset = await latestEndOffset(this.#journal, signal);
    const isForked =
      offset > endOffset || (await differsFromFingerprint(this.#journal, offset, this.#fingerprint, signal));
    if (isForked && (forkedAt === undefined || forkedAt >= offset || forkedAt > endOffset))
      throw this.#forked(endOffset);
    this.#checked = { token, nextOffset: isForked ? forkedAt! : offset };
  }

  /** Returns the `txn` actions that advance the published offset to `offset`. */
  async actionsFor(offset: number): Promise<Action[]> {
    const fingerprint = await fingerprintOf(this.#journal, offset, this.#options.signal);
    const lastUpdated = Date.now();
    return [
      { txn: { appId: this.#id, version: offset, lastUpdated } },
      { txn: { appId: `${this.#id}/fingerprint`, version: fingerprint, lastUpdated } },
    ];
  }

  /**
   * Call this after committing the result of `actionsFor`. Those rows came from the journal, so they need no `check`.
   */
  afterOwnCommit(): void {
    this.#checked = { token: this.token, nextOffset: this.offset };
  }

  #versionOf(appId: string): number {
    return this.#log.snapshot.transactions.get(appId)?.version ?? 0;
  }

  #forked(endOffset: number): JournalError {
    const { offset } = this;
    const found = offset > endOffset ? `the journal ends at ${endOffset}` : 'the journal has other rows there';
    return new JournalError(
      'CONFLICT',
      `The Delta table at ${this.#log.snapshot.url} has this journal up to offset ${offset}, but ${found}. It is an ` +
        'older copy, or has lost rows. If its sources send the same rows again, publish once it has caught up. ' +
        'Otherwise give the offset that it was restored at, with --forked-at (option forkedAt).',
    );
  }
}
