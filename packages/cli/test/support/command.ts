import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { openJournal } from '@arrow-journal/journal';
import { makeTable, Utf8, vectorFromArray } from 'apache-arrow';
import { afterEach, beforeEach, expect, vi } from 'vitest';
import { run } from '../../src/program.ts';

export const fromRoot = (path) => fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
export const dataset = (name) => fromRoot(`packages/cli/node_modules/vega-datasets/data/${name}`);
export const BUILT = fromRoot('dist/cli.js');

/** Gives each test a working directory of its own. */
export function inScratchDirectory() {
  const before = process.cwd();
  beforeEach(() => process.chdir(realpathSync(mkdtempSync(join(tmpdir(), 'arrow-journal-cli-')))));
  afterEach(() => {
    const scratch = process.cwd();
    process.chdir(before);
    rmSync(scratch, { recursive: true });
  });
}

/** Splits a command line at the spaces outside double quotes. */
const toArguments = (line) =>
  Array.isArray(line) ? line : [...line.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);

function recorder(isTTY, onWrite = async (_chunk) => {}) {
  const chunks = [];
  const stream = new Writable({
    write: (chunk, _, done) => onWrite(chunk).then(() => done(void chunks.push(chunk)), done),
  });
  return Object.assign(stream, { isTTY, bytes: () => Buffer.concat(chunks) }).on('error', () => {});
}

/** Starts a command in this process. `onWrite` can hold up or fail each write to standard output. */
export function start(line, { stdin = '', isTTY = false, onWrite = undefined } = {}) {
  const [stdout, stderr] = [recorder(isTTY, onWrite), recorder(false)];
  const input = Object.assign(Readable.from([Buffer.from(stdin)]), { isTTY });
  const interruption = new AbortController();
  const host = { openStdin: () => input, stdout, stderr, signal: interruption.signal };
  const done = run(toArguments(line), host).then(async (code) => {
    await new Promise(setImmediate);
    return { code, bytes: stdout.bytes(), stdout: String(stdout.bytes()), stderr: String(stderr.bytes()) };
  });
  return { done, output: () => String(stdout.bytes()), interrupt: () => interruption.abort(130) };
}

export const command = (line, options?) => start(line, options).done;

/** The standard output of a command that must succeed. */
export async function output(line, options?) {
  const result = await command(line, options);
  expect(result.code, result.stderr).toBe(0);
  return result.stdout;
}

export const json = async (line) => JSON.parse(await output(`${line} --json`));
export const lines = (text) => text.split('\n').slice(0, -1);
export const until = (check) => vi.waitFor(check, { timeout: 100_000, interval: 10 });

/** Starts a program, by default the built command, as a process. */
export function launch(line, program = [process.execPath, BUILT]) {
  const child = spawn(program[0], [...program.slice(1), ...toArguments(line)]);
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
    });
  }
  return { child, seen, done: once(child, 'close').then(([code, signal]) => ({ code, signal, ...seen })) };
}

/** Makes a journal with a checkpoint for each of `tables`. The log has no copy of them for a repair to use. */
export async function journalOf(directory, tables, options = {}) {
  const journal = await openJournal(directory, options);
  for (const table of tables) await journal.import(table);
  await journal.close();
}

/** A table whose column `n` counts through a range. */
export const numbered = (from, to) => makeTable({ n: new BigInt64Array(to - from).map((_, at) => BigInt(from + at)) });
export const worded = (...words) => makeTable({ word: vectorFromArray(words, new Utf8()) });
