import { JournalError } from '@arrow-journal/ipc';
import type { Journal } from '@arrow-journal/journal';
import type { Action } from './actions.ts';
import { differsFromFingerprint, fingerprintOf } from './fingerprint.ts';
import type { DeltaLog } from './log.ts';

export interface PublishedOffsetOptions {
  /** Leaves out the rows before this offset, as is needed when retention has dropped them. Default 0. */
  from?: number | undefined;
  /** Where to go on if the table has other rows under the journal's offsets, as it may after a restore. */
  forkedAt?: number | undefined;
  signal?: AbortSignal | undefined;
}

/** How far a table has one journal: an offset, and a fingerprint of the rows before it, each in a `txn` action. */
export class PublishedOffset {
  readonly #journal: Journal;
  readonly #id: string;
  readonly #log: DeltaLog;
  readonly #options: PublishedOffsetOptions;
  /** The last `token` that was compared with the journal, and the offset to go on from after it. */
  #checked = { token: '', nextOffset: 0 };

  constructor(journal: Journal, log: DeltaLog, options: PublishedOffsetOptions) {
    this.#journal = journal;
    this.#id = journal.stats().id;
    this.#log = log;
    this.#options = options;
  }

  /** As of the last look at the log, like `token`. */
  get offset(): number {
    return this.#versionOf(this.#id);
  }

  /** Changes with each commit of any publisher of this journal. */
  get token(): string {
    return `${this.offset} ${this.#fingerprint}`;
  }

  /** The first row that the table lacks, as of the last `check`. */
  get nextOffset(): number {
    return Math.max(this.#checked.nextOffset, this.#options.from ?? 0);
  }

  get #fingerprint(): number {
    return this.#versionOf(`${this.#id}/fingerprint`);
  }

  /** Throws unless the table's rows are this journal's, or the options say where they part. */
  async check(): Promise<void> {
    const { token, offset } = this;
    if (token === this.#checked.token) return;
    const { forkedAt, signal } = this.#options;
    // A read-only journal looks at its directory again when it is read.
    await this.#journal.read({ to: 0, signal }).toTable();
    const { endOffset } = this.#journal.stats();
    const isForked =
      offset > endOffset || (await differsFromFingerprint(this.#journal, offset, this.#fingerprint, signal));
    if (isForked && (forkedAt === undefined || forkedAt >= offset || forkedAt > endOffset))
      throw this.#forked(endOffset);
    this.#checked = { token, nextOffset: isForked ? forkedAt! : offset };
  }

  /** The actions that move it to `offset`. */
  async actionsFor(offset: number): Promise<Action[]> {
    const fingerprint = await fingerprintOf(this.#journal, offset, this.#options.signal);
    const lastUpdated = Date.now();
    return [
      { txn: { appId: this.#id, version: offset, lastUpdated } },
      { txn: { appId: `${this.#id}/fingerprint`, version: fingerprint, lastUpdated } },
    ];
  }

  /** Call after committing such actions, which need no `check`. */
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
