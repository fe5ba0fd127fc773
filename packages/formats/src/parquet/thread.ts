import { on } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { JournalError, messageOf } from '@arrow-journal/ipc';
import { type JobMessage, type ReadJob, type RowGroupRequest, serveJobs, type WriteJob } from './jobs.ts';

const IDLE_MS = 2000;

/** The last thread that finished its job, kept briefly for the next one. */
let idle: { worker: Worker; timer: NodeJS.Timeout } | undefined;

function startWorker(): Worker {
  const { resolve } = createRequire(import.meta.url);
  const library = JSON.stringify(resolve('parquet-wasm/node'));
  // The thread takes none of the process's flags. But under Yarn's Plug'n'Play, only Yarn's hook can load the library.
  const execArgv = process.versions.pnp ? ['--require', resolve('pnpapi')] : [];
  const program = `(${serveJobs})(require('node:worker_threads').parentPort, require(${library}), require('node:fs'))`;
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

/**
 * Runs one parquet-wasm job on a worker thread, for three reasons. On some damaged files the library panics, which
 * cannot be caught and corrupts its memory. It never releases memory. And it would block the event loop.
 */
export class ParquetThread {
  readonly #worker = takeWorker();
  readonly #messages = on(this.#worker, 'message');
  readonly #failure: string;
  #isDone = false;

  /** `failure` starts the message of any error. */
  constructor(job: ReadJob | WriteJob, failure: string) {
    this.#failure = failure;
    this.#worker.postMessage(job);
  }

  /**
   * Waits for the next message. The thread keeps the process alive only during this wait, so an abandoned job does not.
   */
  async receive(): Promise<JobMessage> {
    this.#worker.ref();
    try {
      const [message] = (await this.#messages.next()).value as [JobMessage];
      this.#isDone = message.kind === 'done';
      return message;
    } catch (cause) {
      const isPanic = (cause as Error | undefined)?.name === 'RuntimeError';
      const detail = isPanic ? 'the Parquet library gave up on it' : messageOf(cause);
      const code = (cause as NodeJS.ErrnoException | undefined)?.syscall ? 'IO_FAILED' : 'INVALID_INPUT';
      throw new JournalError(code, `${this.#failure}: ${detail}.`, { cause });
    } finally {
      this.#worker.unref();
    }
  }

  /** Sends a reply to the thread. Bytes are transferred, which detaches their whole `ArrayBuffer`. */
  reply(message: RowGroupRequest | Uint8Array | 'more' | null): void {
    this.#worker.postMessage(message, message instanceof Uint8Array ? [message.buffer as ArrayBuffer] : []);
  }

  async close(): Promise<void> {
    await this.#messages.return?.();
    if (this.#isDone) {
      retireIdle();
      idle = { worker: this.#worker, timer: setTimeout(retireIdle, IDLE_MS).unref() };
    } else await this.#worker.terminate();
  }
}
