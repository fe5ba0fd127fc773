import type { Readable, Writable } from 'node:stream';

type Standard = { readonly isTTY?: boolean; readonly fd?: number };

/** All that a command takes from its process. */
export interface Host {
  readonly openStdin: () => Readable & Standard;
  readonly stdout: Writable & Standard;
  readonly stderr: Writable & Standard;
  /** Ctrl-C. Its reason is the exit code for work that it cuts short. */
  readonly signal: AbortSignal;
}

export const EXIT = { success: 0, failure: 1, usage: 2 } as const;

export interface JsonFlag {
  readonly json?: boolean;
}
