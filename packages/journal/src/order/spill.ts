import {
  type Batch,
  batchBytes,
  decodeMessages,
  JournalError,
  joinBatches,
  type Message,
  MessageEncoder,
  Output,
  pruneBatch,
  type TableSpec,
} from '@arrow-journal/ipc';
import { sliceIntoBlocks } from '../checkpoint/plan.ts';
import { checksumOf } from '../io/checksum.ts';
import type { File } from '../io/file-system.ts';
import { readRange, writeAll } from '../io/files.ts';

interface SpilledBlock {
  readonly position: number;
  readonly length: number;
  readonly checksum: number;
}

export type SpilledRun = readonly SpilledBlock[];

/** Sorted runs in a temporary file, in blocks so small that many runs can be read side by side. */
export class Spill {
  readonly #file: File;
  readonly #spec: TableSpec;
  readonly #encoder: MessageEncoder;
  readonly #sizes: { blockRows: number; blockBytes: number };
  #end = 0;

  constructor(file: File, spec: TableSpec, sizes: { blockRows: number; blockBytes: number }) {
    this.#file = file;
    this.#spec = spec;
    this.#encoder = new MessageEncoder(spec);
    this.#sizes = sizes;
  }

  async write(batches: AsyncIterable<Batch>): Promise<SpilledRun> {
    const blocks: SpilledBlock[] = [];
    let parts: Batch[] = [];
    let bytes = 0;
    const flush = async () => {
      for (const batch of parts.length === 1 ? parts : joinBatches(this.#spec, parts))
        blocks.push(await this.#writeBlock(batch));
      parts = [];
      bytes = 0;
    };
    for await (const batch of batches) {
      for (const part of sliceIntoBlocks(this.#spec, batch, this.#sizes)) {
        parts.push(pruneBatch(this.#spec, part));
        bytes += batchBytes(part);
        if (bytes >= this.#sizes.blockBytes / 2) await flush();
      }
    }
    await flush();
    return blocks;
  }

  async *read(run: SpilledRun): AsyncGenerator<Batch> {
    for (const { position, length, checksum } of run) {
      const bytes = await readRange(this.#file, position, length);
      if (checksumOf(bytes) !== checksum)
        throw new JournalError('IO_FAILED', 'A temporary file did not read back as it was written.');
      yield* decodeMessages(this.#spec, bytes, 0, length);
    }
  }

  async #writeBlock(batch: Batch): Promise<SpilledBlock> {
    const messages: Message[] = [];
    this.#encoder.selfContained(batch, messages);
    const output = new Output(messages.reduce((sum, message) => sum + message.byteLength, 0));
    const length = messages.reduce((end, message) => message.writeTo(output, end), 0);
    const position = this.#end;
    this.#end = await writeAll(this.#file, [output.bytes], position);
    return { position, length, checksum: checksumOf(output.bytes) };
  }
}
