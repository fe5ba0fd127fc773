import { on } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { JournalError, messageOf } from '@arrow-journal/ipc';
import { isOutOfMemory, lacksMemory } from './errors.ts';
import { type DecodeRequest, type JobMessage, type ReadJob, serveJobs, type WriteJob } from './jobs.ts';

const IDLE_MS = 2000;

/** The last thread that finished its job, kept briefly for the next one. */
let idle: { worker: Worker; timer: NodeJS.Timeout } | undefined;

function startWorker(): Worker {
  const { resolve } = createRequire(import.meta.url);
  const library = JSON.stringify(resolve('parquet-wasm/node'));
  // The thread takes none of the process's flags. But under Yarn's Plug'n'Play, only Yarn's hook can load the library.
  const execArgv = process.versions.pnp ? ['--require', resolve('pnpapi')] : [];
  const program = `(${serveJobs})(require('node:worker_threads').parentPort, require(${library}))`;
  // Ignore an error that arrives while no job is listening, or it would crash the process.
  return new Worker(program, { eval: true, execArgv }).on('error', () => {});
}

function takeWorker(): Worker {
  const worker = idle?.worker;
  clearTimeout(idle?.timer);
  idle = undefined;
  return worker && worker.threadId !== -1 ? worker : startWorker();
}

function retireIdle(): void {
  clearTimeout(idle?.timer);
  void idle?.worker.terminate();
  idle = undefined;
}

/** parquet-wasm refused its input, or panicked. The message is a clause that says why. */
export class LibraryFailure extends Error {}

/**
 * Runs one parquet-wasm job on a worker thread, for three reasons. On some damaged files the library panics, which
 * cannot be caught and corrupts its memory. It never releases memory. And it would block the event loop.
 */
export class ParquetThread {
  readonly #worker = takeWorker();
  readonly #messages = on(this.#worker, 'message');
  #isDone = false;

  constructor(job: ReadJob | WriteJob) {
    this.#worker.postMessage(job);
  }

  /**
   * Waits for the next message. The thread keeps the process alive only during this wait, so an abandoned job does not.
   */
  async receive(): Promise<JobMessage> {
    const message = await this.#next();
    this.#isDone = message.kind === 'done';
    if (message.kind !== 'failure') return message;
    const { error } = message;
    if (message.lacksMemory || isOutOfMemory(error)) throw lacksMemory(error);
    const isPanic = error.name === 'RuntimeError';
    throw new LibraryFailure(isPanic ? 'the Parquet library gave up on it' : error.message.replace(/\.$/, ''));
  }

  async #next(): Promise<JobMessage> {
    this.#worker.ref();
    try {
      return (await this.#messages.next()).value[0];
    } catch (cause) {
      if (isOutOfMemory(cause)) throw lacksMemory(cause);
      throw new JournalError('IO_FAILED', `Cannot run the Parquet library: ${messageOf(cause)}`, { cause });
    } finally {
      this.#worker.unref();
    }
  }

  /** Sends a reply to the thread. Bytes are transferred, which detaches their whole `ArrayBuffer`. */
  reply(message: DecodeRequest | Uint8Array | 'more' | null): void {
    const parts = message instanceof Uint8Array ? [message] : message && message !== 'more' ? message.piece : [];
    this.#worker.postMessage(
      message,
      parts.map(({ buffer }) => buffer as ArrayBuffer),
    );
  }

  async close(): Promise<void> {
    await this.#messages.return?.();
    if (this.#isDone) {
      retireIdle();
      idle = { worker: this.#worker, timer: setTimeout(retireIdle, IDLE_MS).unref() };
    } else await this.#worker.terminate();
  }
}
