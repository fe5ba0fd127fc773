import type { Readable, Writable } from 'node:stream';

type Standard = { readonly isTTY?: boolean; readonly fd?: number };

/** Everything that a command uses from its process. Tests supply their own. */
export interface Host {
  readonly openStdin: () => Readable & Standard;
  readonly stdout: Writable & Standard;
  readonly stderr: Writable & Standard;
  /** Aborted by Ctrl-C or SIGTERM. Its reason is the exit code to use if the command was cut short. */
  readonly signal: AbortSignal;
}

export const EXIT = { success: 0, failure: 1, usage: 2 } as const;

export interface JsonFlag {
  readonly json?: boolean;
}
