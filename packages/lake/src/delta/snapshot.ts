import { JournalError } from '@arrow-journal/ipc';
import type { Action, DeltaStruct, Metadata, Protocol, Transaction } from './actions.ts';

export function damagedLog(url: string, reason: string, cause?: unknown): JournalError {
  const advice = 'Restore the log from a backup, or publish to a new table.';
  return new JournalError('CORRUPT', `The log of the Delta table at ${url} is damaged: ${reason}. ${advice}`, {
    cause,
  });
}

/** The state of a table at one version, made by replaying its actions. */
export class Snapshot {
  readonly url: string;
  /** -1 while there is no table. */
  version = -1;
  /** The version of the newest known log checkpoint, or 0. */
  checkpointVersion = 0;
  protocol: Protocol | undefined;
  metadata: Metadata | undefined;
  schema: DeltaStruct | undefined;
  readonly transactions = new Map<string, Transaction>();
  /**
   * The last `add` or `remove` of each path. These grow with the table, so they are kept only to write a checkpoint.
   */
  readonly #files: Map<string, Action> | undefined;

  constructor(url: string, keepsFiles: boolean) {
    this.url = url;
    this.#files = keepsFiles ? new Map() : undefined;
  }

  /** Applies one action. Throws a plain `Error` if the action is malformed. */
  apply({ protocol, metaData, txn, add, remove }: Action): void {
    if (protocol) this.protocol = protocol;
    if (metaData) {
      this.metadata = metaData;
      this.schema = JSON.parse(metaData.schemaString) as DeltaStruct;
      if (!Array.isArray(this.schema.fields) || !metaData.format) throw new Error('its metadata is incomplete');
    }
    if (txn) {
      if (typeof txn.version !== 'number') throw new Error('a transaction has no version');
      this.transactions.set(txn.appId, txn);
    }
    if (remove) this.#files?.set(remove.path, { remove });
    if (add) this.#files?.set(add.path, { add });
  }

  /** Returns the actions that a log checkpoint of this version must hold. */
  actions(): Action[] {
    const transactions = Array.from(this.transactions.values(), (txn) => ({ txn }));
    return [{ protocol: this.protocol }, { metaData: this.metadata }, ...transactions, ...this.#files!.values()];
  }
}
