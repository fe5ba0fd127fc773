import { closeSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tryLock } from '../src/io/try-lock.ts';
import { eventually, expectRefusal, runChild, workbench } from './support/workbench.ts';

/** The lock as release 1 takes it. */
const libraryLock = createRequire(import.meta.url)('fs-native-extensions').tryLock;

test.skipIf(process.platform === 'win32')('the lock and that of release 1 exclude each other in one process', () => {
  const path = join(workbench().root, 'lock');
  for (const [first, second] of [
    [tryLock, libraryLock],
    [libraryLock, tryLock],
    [tryLock, tryLock],
  ]) {
    const [holder, other] = [openSync(path, 'a+'), openSync(path, 'a+')];
    expect([first(holder), second(other)]).toEqual([true, false]);
    closeSync(holder);
    expect(second(other)).toBe(true);
    closeSync(other);
  }
});

test('a writer opens where /etc/alpine-release exists, and a kill frees its lock', async () => {
  const { open, directory } = workbench();
  const { child, lines, exited } = runChild(
    directory,
    `import fs from 'node:fs';
    const { existsSync } = fs;
    fs.existsSync = (path) => path === '/etc/alpine-release' || existsSync(path);
    await (await openJournal(directory)).appendRows([{ n: 1 }]);
    console.log('open');
    process.stdin.resume();`,
  );
  await Promise.race([exited, eventually(() => expect(lines).toEqual(['open']))]);
  await expectRefusal(open(), 'LOCKED');
  child.kill('SIGKILL');
  await exited;
  expect((await open()).stats().endOffset).toBe(1);
});
