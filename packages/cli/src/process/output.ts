import { fdatasyncSync, fstatSync, writeFileSync } from 'node:fs';
import { terminalSafe } from '@arrow-journal/formats';
import { aborted, ioError } from '@arrow-journal/journal';
import type { Host, JsonFlag } from './host.ts';

/** After Ctrl-C, how long a write may wait for a reader to take it. */
const GRACE_MS = 1000;

/** The reader of standard output has gone, as `head` does. That is no failure. */
export class ClosedPipe extends Error {}

/** The descriptor of standard output, if that is a regular file. */
export function fileOf({ stdout: { fd } }: Host): number | undefined {
  return fd !== undefined && fstatSync(fd).isFile() ? fd : undefined;
}

function writeToStream({ stdout, signal }: Host, chunk: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const giveUpSoon = () => {
      timer = setTimeout(() => reject(aborted(signal)), GRACE_MS);
    };
    if (signal.aborted) giveUpSoon();
    signal.addEventListener('abort', giveUpSoon);
    stdout.write(chunk, (error) => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUpSoon);
      if (error) reject(error);
      else resolve();
    });
  });
}

/** Resolves once the system has all of `chunk`. */
export async function write(host: Host, chunk: Uint8Array | string): Promise<void> {
  try {
    const file = fileOf(host);
    // Node's own stream for a file takes a short write, the first sign of a full disk, for a whole one.
    if (file === undefined) await writeToStream(host, chunk);
    else writeFileSync(file, chunk);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === 'EPIPE' || code === 'ECONNRESET' ? new ClosedPipe() : ioError(error, 'write to standard output');
  }
}

/** Makes what was written durable, if standard output is a file. */
export function syncOutput(host: Host): void {
  try {
    const file = fileOf(host);
    if (file !== undefined) fdatasyncSync(file);
  } catch (error) {
    throw ioError(error, 'sync standard output');
  }
}

const toText = (lines: readonly string[]) => lines.map((line) => `${terminalSafe(line)}\n`).join('');

/** Writes lines to standard error. No control character in them gets through. */
export function note({ stderr }: Host, ...lines: string[]): void {
  stderr.write(toText(lines));
}

/** Writes a report to standard output. A closed pipe must not change the exit code that its findings call for. */
export async function print(host: Host, lines: readonly string[]): Promise<void> {
  await write(host, toText(lines)).catch((error) => {
    if (!(error instanceof ClosedPipe)) throw error;
  });
}

/** What a JSON number would spoil becomes a string, and what is not set becomes null. */
function toJsonValue(_key: string, value: unknown): unknown {
  const isInexact = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
  return isInexact ? String(value) : (value ?? null);
}

export function printJson(host: Host, value: object): Promise<void> {
  return print(host, JSON.stringify(value, toJsonValue, 2).split('\n'));
}

/** Ends a command that changed something: with its result for a program, or a summary for a person. */
export async function reportResult(
  host: Host,
  { json }: JsonFlag,
  result: object,
  ...summary: string[]
): Promise<void> {
  if (json) await printJson(host, result);
  else note(host, ...summary);
}
