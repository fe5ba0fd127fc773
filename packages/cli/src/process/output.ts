import { fdatasyncSync, fstatSync, writeFileSync } from 'node:fs';
import { terminalSafe } from '@arrow-journal/formats';
import { aborted, ioError } from '@arrow-journal/journal';
import type { Host, JsonFlag } from './host.ts';

/** How long a blocked write may still wait after Ctrl-C. */
const GRACE_MS = 1000;

/** The program reading standard output has closed the pipe, as `head` does. This is not a failure. */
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

/** Writes to standard output, and resolves once the operating system has accepted all of `chunk`. */
export async function write(host: Host, chunk: Uint8Array | string): Promise<void> {
  try {
    const file = fileOf(host);
    // Write files directly. Node's stream treats a short write, the first sign of a full disk, as a complete one.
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

/** Writes lines to standard error, with control characters escaped. */
export function note({ stderr }: Host, ...lines: string[]): void {
  stderr.write(toText(lines));
}

/** Writes a report to standard output. A closed pipe is ignored, so that the exit code still reflects the report. */
export async function print(host: Host, lines: readonly string[]): Promise<void> {
  await write(host, toText(lines)).catch((error) => {
    if (!(error instanceof ClosedPipe)) throw error;
  });
}

/** A JSON replacer. Bigints and non-finite numbers become strings, and undefined becomes null. */
function toJsonValue(_key: string, value: unknown): unknown {
  const isInexact = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
  return isInexact ? String(value) : (value ?? null);
}

export function printJson(host: Host, value: object): Promise<void> {
  return print(host, JSON.stringify(value, toJsonValue, 2).split('\n'));
}

/** Reports what a command changed: as JSON on standard output with `--json`, or else as a summary on standard error. */
export async function reportResult(
  host: Host,
  { json }: JsonFlag,
  result: object,
  ...summary: string[]
): Promise<void> {
  if (json) await printJson(host, result);
  else note(host, ...summary);
}
