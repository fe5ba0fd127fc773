import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openJournalIn } from '../src/handle/journal.ts';
import { nodeEnvironment } from '../src/io/environment.ts';

const { writev, writevSync, fdatasync, fdatasyncSync } = fs;
afterEach(() => vi.restoreAllMocks());

async function asPlatform<T>(platform: string, work: () => Promise<T>): Promise<T> {
  const real = Object.getOwnPropertyDescriptor(process, 'platform')!;
  Object.defineProperty(process, 'platform', { value: platform });
  return work().finally(() => Object.defineProperty(process, 'platform', real));
}

/** A journal on the file system that macOS gets, with a record of the calls that it completes. */
async function openAsOnMacOs(durability: 'sync' | 'blocking') {
  const probe = { calls: [] as string[], failsSync: false };
  const synced = () => {
    probe.calls.push('sync');
    return probe.failsSync ? Object.assign(new Error('EIO: injected'), { code: 'EIO' }) : null;
  };
  vi.spyOn(fs, 'writev').mockImplementation((...given) => void (probe.calls.push('write') && writev(...given)));
  vi.spyOn(fs, 'writevSync').mockImplementation((...given) => probe.calls.push('write') && writevSync(...given));
  vi.spyOn(fs, 'fdatasync').mockImplementation((fd, done) => fdatasync(fd, () => done(synced())));
  vi.spyOn(fs, 'fdatasyncSync').mockImplementation((fd) => {
    fdatasyncSync(fd);
    const error = synced();
    if (error) throw error;
  });
  vi.resetModules();
  const { nodeFileSystem } = await asPlatform('darwin', () => import('../src/io/node-file-system.ts'));
  const directory = fs.mkdtempSync(join(tmpdir(), 'arrow-journal-'));
  // Without timers, the appends are all that writes.
  const clock = { ...nodeEnvironment.clock, after: () => () => {} };
  const journal = await openJournalIn({ ...nodeEnvironment, clock, fs: nodeFileSystem }, directory, { durability });
  onTestFinished(() => journal.close().finally(() => fs.rmSync(directory, { recursive: true })));
  probe.calls.length = 0;
  return { journal, probe };
}

describe.each(['sync', 'blocking'] as const)('where a write cannot sync itself, a %s append', (durability) => {
  test('is acknowledged after a sync that follows its write', async () => {
    const { journal, probe } = await openAsOnMacOs(durability);
    for (const id of [1, 2]) await journal.appendRows([{ id }]).then(() => probe.calls.push('answer'));
    expect(probe.calls).toEqual(['write', 'sync', 'answer', 'write', 'sync', 'answer']);
  });

  test('is refused if that sync fails, and so is the next', async () => {
    const { journal, probe } = await openAsOnMacOs(durability);
    probe.failsSync = true;
    await expect(journal.appendRows([{ id: 1 }])).rejects.toMatchObject({ code: 'IO_FAILED' });
    probe.failsSync = false;
    await expect(journal.appendRows([{ id: 2 }])).rejects.toMatchObject({ code: 'IO_FAILED' });
    expect(probe.calls).toEqual(['write', 'sync']);
  });
});

test('on Windows a directory that cannot be opened to sync is passed over, and a missing one is not', async () => {
  await asPlatform('win32', async () => {
    await expect(nodeEnvironment.fs.syncDirectory(tmpdir())).resolves.toBeUndefined();
    await expect(nodeEnvironment.fs.syncDirectory(`${import.meta.filename}.none`)).rejects.toThrow('ENOENT');
  });
});
