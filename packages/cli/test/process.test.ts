import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  BUILT,
  dataset,
  inScratchDirectory,
  journalOf,
  json,
  launch,
  numbered,
  output,
  until,
} from './support/command.ts';

inScratchDirectory();

const hasScript = process.platform === 'linux' && spawnSync('script', ['--version']).status === 0;
const COMMAND = `'${process.execPath}' '${BUILT}'`;

test('--help loads no package but the parser of arguments', async () => {
  const hook = `export function resolve(name, context, next) {
    if (!/^(node:|file:|\\.|commander$)/.test(name)) throw new Error('loaded ' + name);
    return next(name, context);
  }`;
  writeFileSync('hook.mjs', hook);
  writeFileSync('guard.mjs', "import { register } from 'node:module'; register('./hook.mjs', import.meta.url);");
  const guarded = (line) => launch(line, [process.execPath, '--import', './guard.mjs', BUILT]).done;
  expect(await guarded('ingest --help')).toMatchObject({ code: 0, stdout: expect.stringContaining('Examples:') });
  expect((await guarded('info j')).stderr).toContain('loaded ');
});

test.skipIf(process.platform === 'win32')(
  'a trickle is stored as it comes, and Ctrl-C ends it with a checkpoint',
  async () => {
    const { child, done } = launch('ingest j');
    for (const rows of [1, 2]) {
      child.stdin.write(`{"n":${rows}}\n`);
      await until(async () => expect((await json('info j')).rows).toBe(rows));
    }
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 130, stdout: '', stderr: 'Interrupted with 2 rows stored.\n' });
    expect(await json('info j')).toMatchObject({ rows: 2, checkpointFiles: 1, walBytes: 0 });
  },
);

test('a closed pipe ends a read quietly', async () => {
  await journalOf('j', [numbered(0, 200_000)]);
  const { child, done } = launch('read j --format jsonl --cursor c');
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: '' });
  expect((await json('info j')).cursors).toEqual([]);
});

test.skipIf(process.platform !== 'linux')('so does a closed pipe that -o names', async () => {
  await journalOf('j', [numbered(0, 200_000)]);
  const shell = `(${COMMAND} read j --format csv -o /dev/stdout; echo $? >&2) | head -2`;
  expect(await launch([shell], ['sh', '-c']).done).toMatchObject({ stdout: 'n\n0\n', stderr: '0\n' });
});

test.skipIf(process.platform !== 'linux')('output that is cut short is a failure, and moves no cursor', async () => {
  await journalOf('j', [numbered(0, 500)]);
  const { code, stderr } = await launch([`ulimit -f 1; ${COMMAND} read j --cursor c > out`], ['sh', '-c']).done;
  expect([code, stderr]).toEqual([1, expect.stringContaining('Cannot write to standard output')]);
  expect((await json('info j')).cursors).toEqual([]);
});

test.skipIf(process.platform === 'win32')('--follow stays alive for new rows, until SIGTERM', async () => {
  await journalOf('j', [numbered(0, 1)]);
  const { child, seen, done } = launch('read j --follow --format csv --cursor c');
  await until(() => expect(seen.stdout).toBe('n\n0\n'));
  await output('ingest j', { stdin: 'n\n1\n' });
  await until(() => expect(seen.stdout).toBe('n\n0\n1\n'));
  child.kill('SIGTERM');
  expect(await done).toMatchObject({ code: 0, stderr: '' });
  expect((await json('info j')).cursors).toEqual([{ name: 'c', offset: 2, lag: 0 }]);
});

test.skipIf(!hasScript)('on a terminal there is a bar, and no binary output', async () => {
  const shell = `stty cols 100; export TERM=xterm; ${COMMAND} ingest j '${dataset('flights-200k.arrow')}';
    ${COMMAND} read j --format arrow -o /dev/tty`;
  const { code, stdout } = await launch(['-qec', shell, '/dev/null'], ['script']).done;
  expect(stdout).toMatch(/Ingesting █+ 100% {2}200,000 rows {2}[\d,]+\/s {2}ETA/);
  expect(stdout).toContain('Files: 1 completed, 0 skipped, 0 failed.');
  expect([code, stdout]).toEqual([2, expect.stringContaining('would garble this terminal')]);
});
