import type { Archive } from '../base/archive.ts';
import type { FileSystem } from './file-system.ts';
import { nodeFileSystem } from './node-file-system.ts';

export interface Clock {
  /** Epoch milliseconds. */
  now(): number;
  /** Milliseconds from any fixed point. Setting the system's clock does not change it. */
  monotonic(): number;
  /** Calls `action` once after a delay, without keeping the process alive. Returns a function that cancels it. */
  after(delayMs: number, action: () => void): () => void;
}

/** The target sizes of files and blocks. They are not part of the format: a journal can be read with any values. */
export interface Sizes {
  /** A WAL segment is full at this size under steady load, and at an eighth of it in a journal that is still small. */
  readonly segmentBytes: number;
  readonly blockRows: number;
  readonly blockBytes: number;
  /** Checkpoints smaller than an eighth of this are compacted, into files of at most this size. */
  readonly fileBytes: number;
  /** A checkpoint is synced after each this many bytes, and written in pieces of an eighth of that. */
  readonly syncBytes: number;
  /** Edits move from the manifest root to the catalog once they are this large. */
  readonly recentEditBytes: number;
}

/** Everything outside the process that the engine uses. Tests replace it. */
export interface Environment {
  readonly fs: FileSystem;
  readonly clock: Clock;
  readonly sizes: Sizes;
  /** Connects to the archive at a journal's stored URL, for reading, when the options give no archive. */
  readonly findArchive?: (url: string) => Promise<Archive>;
}

const LONGEST_DELAY_MS = 2 ** 31 - 1;

export const nodeEnvironment: Environment = {
  fs: nodeFileSystem,
  clock: {
    now: () => Date.now(),
    monotonic: () => performance.now(),
    after(delayMs, action) {
      const timer = setTimeout(action, Math.min(delayMs, LONGEST_DELAY_MS)).unref();
      return () => clearTimeout(timer);
    },
  },
  sizes: {
    segmentBytes: 2 ** 23,
    blockRows: 2 ** 14,
    blockBytes: 2 ** 20,
    fileBytes: 2 ** 25,
    syncBytes: 2 ** 22,
    recentEditBytes: 2 ** 14,
  },
};

/** Keeps the process alive until the returned function is called. */
export function keepAlive(): () => void {
  const timer = setInterval(() => {}, LONGEST_DELAY_MS);
  return () => clearInterval(timer);
}
