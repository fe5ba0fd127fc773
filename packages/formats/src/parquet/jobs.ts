import type * as fs from 'node:fs';
import type { MessagePort } from 'node:worker_threads';
import type * as wasm from 'parquet-wasm/node';

/** A path, or the bytes of a whole file. */
export type ParquetSource = string | Uint8Array;

/** A patched footer, which replaces the bytes of the file from `start` on. */
export interface Footer {
  readonly start: number;
  readonly bytes: Uint8Array;
}

export interface ReadJob {
  readonly kind: 'read';
  readonly source: ParquetSource;
  readonly footer?: Footer | undefined;
}

export interface WriteJob {
  readonly kind: 'write';
  readonly compression: 'ZSTD' | 'SNAPPY' | 'UNCOMPRESSED';
  readonly rowGroupRows: number;
  readonly rowGroupBytes: number;
  readonly statisticsOnlyFor: readonly string[] | undefined;
  readonly metadata: ReadonlyMap<string, string>;
}

export interface FileOutline {
  /** An IPC stream without batches. */
  readonly schema: Uint8Array;
  readonly metadata: ReadonlyMap<string, string>;
  readonly rowGroups: readonly { rows: number; bytes: number }[];
}

export interface RowGroupRequest {
  readonly rowGroup: number;
  readonly batchRows: number;
}

/**
 * A message from the thread. A read job sends the outline, then answers each `RowGroupRequest` with IPC streams and a
 * `ready`. A write job sends the file's bytes, and a `ready` whenever it wants another IPC stream. A reply of `null`
 * ends either job.
 */
export type JobMessage =
  | { readonly kind: 'outline'; readonly outline: FileOutline }
  | { readonly kind: 'bytes'; readonly bytes: Uint8Array }
  | { readonly kind: 'ready' | 'done' };

/**
 * The program of the Parquet thread. It is sent to the thread as source text, so it may use only its parameters. It
 * uses methods in place of named inner functions, because compilers wrap those in helpers that the thread does not
 * have.
 */
export function serveJobs(port: MessagePort, parquet: typeof wasm, files: typeof fs): void {
  const thread = {
    receive<T>(): Promise<T> {
      return new Promise((resolve) => port.once('message', resolve));
    },

    ask<T>(message: JobMessage): Promise<T> {
      const reply = thread.receive<T>();
      port.postMessage(message, message.kind === 'bytes' ? [message.bytes.buffer as ArrayBuffer] : []);
      return reply;
    },

    /**
     * Implements the part of Blob that parquet-wasm uses. `fs.openAsBlob` reports the wrong size for files over 4 GB.
     */
    blobOf(descriptor: number, footer: Footer | undefined): Blob {
      const size = footer ? footer.start + footer.bytes.length : files.fstatSync(descriptor).size;
      const blob = {
        size,
        slice(start: number, end: number) {
          if (footer && start >= footer.start) {
            return new Blob([footer.bytes.subarray(start - footer.start, end - footer.start)]);
          }
          const read = new Promise((resolve) =>
            // parquet-wasm would panic on a rejected promise. Throwing here ends the thread with the real cause.
            setImmediate(() => {
              if (start > end || end > size) throw new Error('it points past its own end');
              const bytes = new Uint8Array(end - start);
              if (files.readSync(descriptor, bytes, 0, bytes.length, start) < bytes.length)
                throw new Error('it shrank');
              resolve(bytes.buffer);
            }),
          );
          return {
            arrayBuffer() {
              return read;
            },
          };
        },
      };
      return blob as unknown as Blob;
    },

    outlineOf(file: wasm.ParquetFile): FileOutline {
      const footer = file.metadata();
      const groups = footer.rowGroups();
      const facts = footer.fileMetadata();
      const outline = {
        schema: file.schema().intoIPCStream(),
        metadata: facts.keyValueMetadata(),
        rowGroups: groups.map((group) => ({
          rows: group.numRows(),
          bytes: group.totalByteSize(),
        })),
      };
      for (const object of [footer, facts, ...groups]) object.free();
      return outline;
    },

    async read({ source, footer }: ReadJob): Promise<void> {
      const descriptor = typeof source === 'string' ? files.openSync(source, 'r') : undefined;
      const blob = descriptor === undefined ? new Blob([source]) : thread.blobOf(descriptor, footer);
      const file = await parquet.ParquetFile.fromFile(blob);
      let request = await thread.ask<RowGroupRequest | null>({ kind: 'outline', outline: thread.outlineOf(file) });
      for (; request; request = await thread.ask({ kind: 'ready' })) {
        const batches = await file.stream({ rowGroups: [request.rowGroup], batchSize: request.batchRows });
        for await (const batch of batches as AsyncIterable<wasm.RecordBatch>) {
          await thread.ask({ kind: 'bytes', bytes: batch.intoIPCStream() });
        }
      }
      file.free();
      if (descriptor !== undefined) files.closeSync(descriptor);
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
        await (job.kind === 'read' ? thread.read(job) : thread.write(job));
      }
    },
  };
  // Throw outside the promise, so that a failure ends the thread however the process treats unhandled rejections.
  thread.serve().catch((error: unknown) =>
    setImmediate(() => {
      throw error;
    }),
  );
}
