import type { CodecName, Message, MessageLocation } from '@arrow-journal/ipc';
import type { File } from '../io/file-system.ts';
import { totalBytes, writeAll } from '../io/files.ts';
import type { Checksums } from './footer.ts';
import { LABEL_BYTES, labelled } from './message.ts';

export interface Placed<T> {
  readonly place: MessageLocation;
  readonly info: T;
}

/**
 * Writes messages to a file, and prepares the next ones while a write is in progress. It syncs as it goes, because one
 * large sync at the end would leave the thread idle and delay the WAL's syncs.
 */
export class MessageSink {
  position = 0;
  readonly #file: File;
  readonly #codec: CodecName | undefined;
  readonly #schema: number;
  readonly #syncBytes: number;
  readonly #chunks: Uint8Array[] = [];
  #flushed = 0;
  #writing: Promise<unknown> = Promise.resolve();
  #syncedTo = 0;
  #syncing: Promise<void> = Promise.resolve();

  constructor(file: File, codec: CodecName | undefined, schema: number, syncBytes: number) {
    this.#file = file;
    this.#codec = codec;
    this.#schema = schema;
    this.#syncBytes = syncBytes;
  }

  addBytes(chunks: readonly Uint8Array[]): void {
    for (const chunk of chunks) this.#chunks.push(chunk);
    this.position += totalBytes(chunks);
  }

  /** The buffers of the message must not change before `finish` or `settle` resolves. */
  async add(message: Message, row: number): Promise<Placed<Checksums>> {
    if (this.#codec) await message.compress(this.#codec);
    const { position } = this;
    const { chunks, checksums } = labelled(message, position, { row, schema: this.#schema });
    this.addBytes(chunks);
    if (this.position - this.#flushed >= this.#syncBytes / 8) await this.#flush();
    const place = { position, metadataBytes: message.metadataBytes + LABEL_BYTES, bodyBytes: message.bodyBytes };
    return { place, info: checksums };
  }

  /** Resolves once everything is written and synced. */
  async finish(): Promise<void> {
    await this.#flush();
    await this.#writing;
    this.#startSync();
    await this.#syncing;
  }

  /** Resolves once no write or sync is in progress, whether or not they succeeded. */
  async settle(): Promise<void> {
    await Promise.allSettled([this.#writing, this.#syncing]);
  }

  async #flush(): Promise<void> {
    await this.#writing;
    if (this.#flushed - this.#syncedTo >= this.#syncBytes) this.#startSync();
    this.#writing = writeAll(this.#file, this.#chunks.splice(0), this.#flushed);
    this.#writing.catch(() => {});
    this.#flushed = this.position;
  }

  /** After a failed sync all later ones fail too. The system might report success without the pages that it dropped. */
  #startSync(): void {
    this.#syncedTo = this.#flushed;
    this.#syncing = this.#syncing.then(async () => {
      await this.#file.sync();
    });
    this.#syncing.catch(() => {});
  }
}
