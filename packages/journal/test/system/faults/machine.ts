import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import type { JournalOptions } from '../../../src/public.ts';

export const isRoot = process.platform === 'linux' && process.getuid!() === 0;

export function run(command: string, ...parameters: string[]): void {
  execFileSync(command, parameters, { stdio: ['ignore', 'ignore', 'inherit'] });
}

/** Like all that is made here, it goes when the test ends, in the reverse order of making. */
export function scratchDirectory(): string {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'arrow-journal-faults-')));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return path;
}

/** Returns the mount point. A loop device that `mount` sets up is freed with its mount. */
export function mount(...parameters: string[]): string {
  const path = join(scratchDirectory(), 'mount');
  mkdirSync(path);
  run('mount', ...parameters, path);
  onTestFinished(() => run('umount', '--lazy', path));
  return path;
}

export function makeExt4Image(size: string): string {
  const image = join(scratchDirectory(), 'image');
  run('mkfs.ext4', '-q', '-b', '4096', '-m', '0', '-E', 'lazy_itable_init=0,lazy_journal_init=0', image, size);
  return image;
}

/** `writer-process.ts`, perhaps under another command. */
export class WriterProcess {
  readonly lines: string[] = [];
  readonly ended: Promise<unknown>;
  readonly #child;
  readonly #output;

  constructor(directory: string, options: JournalOptions, task: string, under: string[] = []) {
    const script = join(import.meta.dirname, 'writer-process.ts');
    const node = [process.execPath, '--import', 'tsx', script, directory, JSON.stringify(options), task];
    const [command, ...parameters] = [...under, ...node];
    // strace counts the calls of each thread apart, and cannot see those that go through io_uring.
    const env = { ...process.env, ...(under.length > 0 && { UV_THREADPOOL_SIZE: '1', UV_USE_IO_URING: '0' }) };
    this.#child = spawn(command!, parameters, { env, stdio: ['ignore', 'pipe', 'inherit'] });
    this.#output = createInterface(this.#child.stdout).on('line', (line) => this.lines.push(line));
    this.ended = once(this.#child, 'close');
    onTestFinished(() => this.kill());
  }

  /** The offset after the last row that it has acknowledged. */
  get acknowledgedRows(): number {
    return Number(this.lines.findLast((line) => /^\d+$/.test(line)) ?? 0);
  }

  async untilLines(count: number): Promise<void> {
    while (this.lines.length < count) {
      const hasEnded = await Promise.race([once(this.#output, 'line').then(() => false), this.ended]);
      if (hasEnded) throw new Error(`The writer ended early: ${this.lines.slice(-5)}`);
    }
  }

  async kill(): Promise<void> {
    this.#child.kill('SIGKILL');
    await this.ended;
  }
}
