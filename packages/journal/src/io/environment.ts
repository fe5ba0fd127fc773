import type { Archive } from '../base/archive.ts';
import type { FileSystem } from './file-system.ts';
import { nodeFileSystem } from './node-file-system.ts';

export interface Clock {
  /** Epoch milliseconds. */
  now(): number;
  /** Calls `action` once after a delay, without keeping the process alive. Returns a function that cancels it. */
  after(delayMs: number, action: () => void): () => void;
}

/** The sizes that shape files. None is part of the format: any values read any journal. */
export interface Sizes {
  /** A WAL segment is full at this size under steady load, and at an eighth of it in a journal that is still small. */
  readonly segmentBytes: number;
  readonly blockRows: number;
  readonly blockBytes: number;
  /** Checkpoints below an eighth of this are merged, into ones of at most this. */
  readonly fileBytes: number;
  /** A checkpoint is synced each time this much more is written, and written in eighths of it. */
  readonly syncBytes: number;
  /** Edits move from the manifest to the catalog once they take this much. */
  readonly recentEditBytes: number;
}

/** All that the engine takes from the world around it. */
export interface Environment {
  readonly fs: FileSystem;
  readonly clock: Clock;
  readonly sizes: Sizes;
  /** Reaches the archive that a journal names, to read from it, when the options give none. */
  readonly findArchive?: (url: string) => Promise<Archive>;
}

const LONGEST_DELAY_MS = 2 ** 31 - 1;

export const nodeEnvironment: Environment = {
  fs: nodeFileSystem,
  clock: {
    now: Date.now,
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
