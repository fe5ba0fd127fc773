import { type Batch, decodeIpc, JournalError, type TableSpec } from '@arrow-journal/ipc';
import type { DecodeRequest, Pace } from './jobs.ts';
import type { Piece } from './piece.ts';
import { LibraryFailure, ParquetThread } from './thread.ts';

/** Decodes pieces with parquet-wasm, one at a time. A failure ends its thread, and the next call starts another. */
export class ParquetDecoder {
  #thread: ParquetThread | undefined;
  #isBusy = false;

  /** Throws a `LibraryFailure` if the library does not take the schema. */
  async schemaOf(piece: Piece): Promise<TableSpec> {
    const specs: TableSpec[] = [];
    for await (const stream of this.#streams({ wants: 'schema', piece })) specs.push(decodeIpc(stream)[0]!.spec);
    return specs[0]!;
  }

  /** `load` is called again after a failure, because a piece is used up when it is sent to the thread. */
  async *batches(load: () => Promise<Piece>, pace: Pace): AsyncGenerator<Batch, void> {
    let offset = 0;
    try {
      for await (const stream of this.#streams({ wants: 'batches', piece: await load(), pace })) {
        for (const batch of decodeIpc(stream)[0]!.batches) {
          offset += batch.rows;
          yield batch;
        }
      }
    } catch (error) {
      if (!(error instanceof LibraryFailure)) throw error;
      const { message } = (await this.#failureOf({ wants: 'error', piece: await load(), pace, offset })) ?? error;
      throw new JournalError('INVALID_INPUT', `Its values cannot be decoded: ${message}.`, { cause: error });
    }
  }

  async close(): Promise<void> {
    const thread = this.#thread;
    this.#thread = undefined;
    try {
      if (!thread || this.#isBusy) return;
      thread.reply(null);
      await thread.receive();
    } finally {
      await thread?.close();
    }
  }

  async #failureOf(request: DecodeRequest): Promise<LibraryFailure | undefined> {
    try {
      await this.#streams(request).next();
      return undefined;
    } catch (error) {
      if (error instanceof LibraryFailure) return error;
      throw error;
    }
  }

  async *#streams(request: DecodeRequest): AsyncGenerator<Uint8Array, void> {
    if (this.#isBusy) await this.close();
    const isNew = !this.#thread;
    this.#thread ??= new ParquetThread({ kind: 'read' });
    const thread = this.#thread;
    this.#isBusy = true;
    if (isNew) await thread.receive();
    thread.reply(request);
    for (let message = await thread.receive(); message.kind === 'bytes'; message = await thread.receive()) {
      // The thread decodes the next batch while this one is in use.
      thread.reply('more');
      yield message.bytes;
    }
    this.#isBusy = false;
  }
}
