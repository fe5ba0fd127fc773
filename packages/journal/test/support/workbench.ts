import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tableFromArrays } from 'apache-arrow';
import { expect, onTestFinished, vi } from 'vitest';
import { openJournalIn } from '../../src/handle/journal.ts';
import { nodeEnvironment } from '../../src/io/environment.ts';

/** Sizes at which a few hundred rows make many segments, blocks and files. */
export const SMALL = {
  segmentBytes: 16_384,
  blockRows: 16,
  blockBytes: 4096,
  fileBytes: 262_144,
  syncBytes: 2 ** 14,
  recentEditBytes: 1024,
};

/** A clock that moves only when told. */
function stillClock() {
  let now = 1_800_000_000_000;
  const timers = new Set();
  return {
    now: () => now,
    monotonic: () => now,
    after(delayMs, action) {
      const timer = { at: now + delayMs, action };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    advance(ms) {
      now += ms;
      for (const timer of [...timers]) if (timer.at <= now && timers.delete(timer)) timer.action();
    },
  };
}

/** The real file system, counted. `spy.before(operation, path)` may delay an operation, or fail it by throwing. */
function spyOn(fs) {
  const spy = { syncs: 0, readBytes: 0, writtenBytes: 0, open: 0, mostOpen: 0, temporaries: 0, before: undefined };
  const watch = (file, path, mode) => {
    spy.mostOpen = Math.max(spy.mostOpen, ++spy.open);
    const wrote = (count) => {
      spy.writtenBytes += count;
      if (mode === 'durable') spy.syncs++;
      return count;
    };
    return {
      async read(target, position) {
        await spy.before?.('read', path);
        const count = await file.read(target, position);
        spy.readBytes += count;
        return count;
      },
      async write(chunks, position) {
        await spy.before?.('write', path);
        return wrote(await file.write(chunks, position));
      },
      writeBlocking: (chunks, position) => wrote(file.writeBlocking(chunks, position)),
      async sync() {
        await spy.before?.('sync', path);
        spy.syncs++;
        await file.sync();
      },
      truncate: (size) => file.truncate(size),
      size: () => file.size(),
      close: () => file.close().finally(() => spy.open--),
    };
  };
  const open = async (path, mode) => watch(await fs.open(path, mode), path, mode);
  const openTemporary = async () => watch(await fs.openTemporary(), `temporary ${++spy.temporaries}`, 'create');
  const watched = { open, openTemporary };
  return { spy, fs: new Proxy(fs, { get: (_, name) => watched[name] ?? fs[name].bind(fs) }) };
}

/** A scratch directory and a way to open journals in it; all is closed and removed when the test ends. */
export function workbench({ sizes = {}, isClockStill = false, fs: base = nodeEnvironment.fs } = {}) {
  const root = mkdtempSync(join(tmpdir(), 'arrow-journal-test-'));
  const directory = join(root, 'journal');
  const { spy, fs } = spyOn(base);
  const clock = isClockStill ? stillClock() : nodeEnvironment.clock;
  const environment = { fs, clock, sizes: { ...nodeEnvironment.sizes, ...sizes } };
  const opened = [];
  onTestFinished(async () => {
    spy.before = undefined;
    await Promise.allSettled(opened.map((journal) => journal.close()));
    rmSync(root, { recursive: true, force: true });
  });
  async function open(options?, path = directory) {
    const journal = await openJournalIn(environment, path, options);
    opened.push(journal);
    return journal;
  }
  async function reopen(journal, options?) {
    await journal.close();
    return open(options);
  }
  const checkpointPaths = () =>
    readdirSync(join(directory, 'checkpoints'))
      .filter((name) => name.endsWith('.arrow'))
      .sort()
      .map((name) => join(directory, 'checkpoints', name));
  return { root, directory, environment, spy, clock, open, reopen, checkpointPaths };
}

export const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);

/** A table whose column `n` counts from `from` up to `to`. */
export const counting = (from, to) => tableFromArrays({ n: Float64Array.from(range(from, to)) });

export async function columnOf(scan, name = 'n') {
  const values = [];
  for await (const batch of scan) for (const value of batch.getChild(name)) values.push(value);
  return values;
}

export async function objectsOf(scan) {
  return (await scan.toTable()).toArray().map((row) => row.toJSON());
}

export function diskBytes(directory) {
  return readdirSync(directory, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(directory, name)).size,
    0,
  );
}

export async function expectRefusal(promise, code, message = /./) {
  await expect(promise).rejects.toMatchObject({ name: 'JournalError', code, message: expect.stringMatching(message) });
}

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 5 });

export function systemError(code) {
  return Object.assign(new Error(`${code}: injected`), { code });
}

/** A promise, and the function that resolves it. */
export function latch() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

/** Runs a module in a process of its own, with `openJournal` and `directory` in scope. It needs the built package. */
export function runChild(directory, source) {
  const entry = new URL('../../../../dist/index.js', import.meta.url);
  const preamble = `import { openJournal } from '${entry}'; const directory = ${JSON.stringify(directory)};`;
  const child = spawn(process.execPath, ['--expose-gc', '--input-type=module', '-e', `${preamble}\n${source}`], {
    cwd: fileURLToPath(new URL('.', import.meta.url)),
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'close');
  const lines = [];
  let rest = '';
  child.stdout.on('data', (chunk) => {
    const parts = (rest + chunk).split('\n');
    rest = parts.pop();
    lines.push(...parts);
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, lines, exited };
}
