import { JournalError } from '@arrow-journal/ipc';
import { type Journal, latestEndOffset } from '@arrow-journal/journal';
import type { Action } from './actions.ts';
import {
  type Comparison,
  compareFields,
  type FieldChecksums,
  fingerprintOf,
  NO_FINGERPRINT,
  rowsOf,
} from './fingerprint.ts';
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

/** The journal's rows are not those that the table has at the same offsets, or that cannot be ruled out. */
export class Forked extends JournalError {
  constructor(message: string) {
    super('CONFLICT', message);
  }
}

/**
 * How far one journal has been published to a table. The table stores this in two `txn` actions: the offset, and a
 * fingerprint of the rows before it. The `commitInfo` of the same commit has a checksum for each field of those rows,
 * which is needed only once the fingerprint no longer matches.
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
    const { forkedAt } = this.#options;
    const endOffset = await latestEndOffset(this.#journal);
    const rows = offset > endOffset ? 'different' : await this.#compareRows();
    const latestFork = Math.min(endOffset, rows === 'unknown' ? offset : offset - 1);
    if (rows !== 'same' && (forkedAt === undefined || forkedAt > latestFork))
      throw rows === 'unknown' ? this.#maybeForked() : this.#forked(endOffset);
    this.#checked = { token, nextOffset: rows === 'same' ? offset : forkedAt! };
  }

  /** Returns what a commit needs to advance the published offset to `offset`: actions, and fields of `commitInfo`. */
  async advanceTo(offset: number): Promise<{ transactions: Action[]; info: object }> {
    const { whole, fields } = await fingerprintOf(this.#journal, offset, this.#options.signal);
    const lastUpdated = Date.now();
    const transactions = [
      { txn: { appId: this.#id, version: offset, lastUpdated } },
      { txn: { appId: `${this.#id}/fingerprint`, version: whole, lastUpdated } },
    ];
    return { transactions, info: { fieldChecksums: fields } };
  }

  /** Call this after committing the result of `advanceTo`. Those rows came from the journal, so they need no `check`. */
  afterOwnCommit(): void {
    this.#checked = { token: this.token, nextOffset: this.offset };
  }

  async #compareRows(): Promise<Comparison> {
    const stored = this.#fingerprint;
    const current = await fingerprintOf(this.#journal, this.offset, this.#options.signal, rowsOf(stored));
    if (current === NO_FINGERPRINT || current.whole === stored) return 'same';
    const commit = await this.#log.lastCommitOf(this.#id);
    const published = commit?.find((action) => action?.commitInfo)?.commitInfo?.fieldChecksums;
    return compareFields(published as FieldChecksums | undefined, current.fields);
  }

  #versionOf(appId: string): number {
    return this.#log.snapshot.transactions.get(appId)?.version ?? 0;
  }

  #maybeForked(): Forked {
    const { offset } = this;
    return new Forked(
      `The Delta table at ${this.#log.snapshot.url} has this journal up to offset ${offset}, but the journal's last ` +
        'rows before that offset have changed, and the table does not record enough to tell why. If a column was ' +
        `dropped or widened, and the journal was not restored, go on with --forked-at ${offset} (option forkedAt). ` +
        'If it is an older copy, or has lost rows, give the offset that it was restored at instead.',
    );
  }

  #forked(endOffset: number): Forked {
    const { offset } = this;
    const found = offset > endOffset ? `the journal ends at ${endOffset}` : 'the journal has other rows there';
    return new Forked(
      `The Delta table at ${this.#log.snapshot.url} has this journal up to offset ${offset}, but ${found}. It is an ` +
        'older copy, or has lost rows. If its sources send the same rows again, publish once it has caught up. ' +
        'Otherwise give the offset that it was restored at, with --forked-at (option forkedAt).',
    );
  }
}
