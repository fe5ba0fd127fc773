import type { MessagePort } from 'node:worker_threads';
import type * as wasm from 'parquet-wasm/node';
import type { Piece } from './piece.ts';

export interface ReadJob {
  readonly kind: 'read';
}

export interface WriteJob {
  readonly kind: 'write';
  readonly compression: 'ZSTD' | 'SNAPPY' | 'UNCOMPRESSED';
  readonly rowGroupRows: number;
  readonly rowGroupBytes: number;
  readonly statisticsOnlyFor: readonly string[] | undefined;
  readonly metadata: ReadonlyMap<string, string>;
}

/**
 * parquet-wasm decodes all the rows that it is asked for before it returns the first batch. So it is asked for a window
 * of rows at a time, each of which it splits into batches.
 */
export interface Pace {
  readonly rows: number;
  readonly batchRows: number;
  readonly firstWindowRows: number;
  /** A later window has as many rows as would have taken `windowBytes` in the one before, but no more than this. */
  readonly maxWindowRows: number;
  readonly windowBytes: number;
}

export type DecodeRequest =
  | { readonly wants: 'schema'; readonly piece: Piece }
  | { readonly wants: 'batches'; readonly piece: Piece; readonly pace: Pace }
  /** The library's stream panics at any error. This decodes the window at `offset` in a way that says what is wrong. */
  | { readonly wants: 'error'; readonly piece: Piece; readonly pace: Pace; readonly offset: number };

/**
 * A message from the thread. A read job sends a `ready` whenever it wants a `DecodeRequest`, and answers that with IPC
 * streams. A write job sends the file's bytes, and a `ready` whenever it wants another IPC stream. A reply of `null` ends
 * either job. After a `failure` the thread is of no further use.
 */
export type JobMessage =
  | { readonly kind: 'bytes'; readonly bytes: Uint8Array }
  | { readonly kind: 'ready' | 'done' }
  | { readonly kind: 'failure'; readonly error: Pick<Error, 'name' | 'message'>; readonly lacksMemory: boolean };

/**
 * The program of the Parquet thread. It is sent to the thread as source text, so it may use only its parameters. It
 * uses methods in place of named inner functions, because compilers wrap those in helpers that the thread does not
 * have.
 */
export function serveJobs(port: MessagePort, parquet: typeof wasm): void {
  const memory = parquet.wasmMemory();
  const thread = {
    receive<T>(): Promise<T> {
      return new Promise((resolve) => port.once('message', resolve));
    },

    ask<T>(message: JobMessage): Promise<T> {
      const reply = thread.receive<T>();
      port.postMessage(message, message.kind === 'bytes' ? [message.bytes.buffer as ArrayBuffer] : []);
      return reply;
    },

    /** Copies a range of a piece. */
    rangeOf(piece: Piece, start: number, end: number): Uint8Array {
      const bytes = new Uint8Array(end - start);
      let position = 0;
      for (const part of piece) {
        const overlap = part.subarray(Math.max(0, start - position), Math.max(0, end - position));
        if (overlap.length > 0) bytes.set(overlap, Math.max(0, position - start));
        position += part.length;
      }
      return bytes;
    },

    async decode(request: DecodeRequest): Promise<void> {
      const { piece } = request;
      const size = piece.reduce((sum, part) => sum + part.length, 0);
      if (request.wants === 'schema') {
        const schema = parquet.readSchema(thread.rangeOf(piece, 0, size));
        return thread.ask({ kind: 'bytes', bytes: schema.intoIPCStream() });
      }
      const { rows, batchRows: batchSize, firstWindowRows, maxWindowRows, windowBytes } = request.pace;
      if (request.wants === 'error') {
        const options = { batchSize, offset: request.offset, limit: maxWindowRows };
        return parquet.readParquet(thread.rangeOf(piece, 0, size), options).free();
      }
      // The part of Blob that parquet-wasm uses. A real one would copy the piece once more.
      const blob = {
        size,
        slice(start: number, end: number) {
          return {
            arrayBuffer() {
              // parquet-wasm would panic on a rejected promise. Throwing here reports the real cause.
              return new Promise((resolve) => setImmediate(() => resolve(thread.rangeOf(piece, start, end).buffer)));
            },
          };
        },
      };
      const file = await parquet.ParquetFile.fromFile(blob as unknown as Blob);
      for (let offset = 0, limit = firstWindowRows; offset < rows; ) {
        let windowSize = 1;
        const options = { batchSize, ...(offset > 0 && { offset }), ...(offset + limit < rows && { limit }) };
        for await (const batch of (await file.stream(options)) as AsyncIterable<wasm.RecordBatch>) {
          const bytes = batch.intoIPCStream();
          windowSize += bytes.length;
          await thread.ask({ kind: 'bytes', bytes });
        }
        offset += limit;
        limit = Math.min(maxWindowRows, Math.ceil((limit * windowBytes) / windowSize / batchSize) * batchSize);
      }
      file.free();
    },

    async read(): Promise<void> {
      for (;;) {
        const request = await thread.ask<DecodeRequest | null>({ kind: 'ready' });
        if (!request) return;
        await thread.decode(request);
      }
    },

    async write(job: WriteJob): Promise<void> {
      const builder = new parquet.WriterPropertiesBuilder()
        .setCompression(parquet.Compression[job.compression])
        .setMaxRowGroupSize(job.rowGroupRows)
        .setMaxRowGroupBytes(job.rowGroupBytes)
        .setKeyValueMetadata(new Map(job.metadata));
      const { None, Page } = parquet.EnabledStatistics;
      const properties = (job.statisticsOnlyFor ?? [])
        .reduce(
          (each, name) => each.setColumnStatisticsEnabled(name, Page),
          job.statisticsOnlyFor ? builder.setStatisticsEnabled(None) : builder,
        )
        .build();
      const source = {
        async pull(controller: ReadableStreamDefaultController<wasm.RecordBatch>) {
          const stream = await thread.ask<Uint8Array | null>({ kind: 'ready' });
          if (!stream) return controller.close();
          const table = parquet.Table.fromIPCStream(stream);
          controller.enqueue(table.recordBatch(0)!);
          table.free();
        },
      };
      const output = await parquet.transformParquetStream(new ReadableStream(source), properties);
      for await (const bytes of output as AsyncIterable<Uint8Array>) port.postMessage({ kind: 'bytes', bytes });
    },

    async serve(): Promise<void> {
      for (let job = await thread.receive<ReadJob | WriteJob>(); ; job = await thread.ask({ kind: 'done' })) {
        await (job.kind === 'read' ? thread.read() : thread.write(job));
      }
    },

    /** A failed allocation ends in the same trap as a panic. It shows in memory that is large, or cannot double. */
    isMemoryFull(): boolean {
      try {
        const { byteLength } = memory.buffer;
        memory.grow(byteLength / 2 ** 16);
        return byteLength >= 2 ** 30;
      } catch {
        return true;
      }
    },

    fail(error: unknown): void {
      const { name, message } = error instanceof Error ? error : new Error(String(error));
      const lacksMemory = name === 'RuntimeError' && thread.isMemoryFull();
      port.postMessage({ kind: 'failure', error: { name, message }, lacksMemory } satisfies JobMessage);
    },
  };
  process.on('uncaughtException', thread.fail).on('unhandledRejection', thread.fail);
  thread.serve().catch(thread.fail);
}
