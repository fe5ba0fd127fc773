import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { checkpointWrite, logWrite, rig, watch } from './simulation/rig.ts';
import { counting } from './support/workbench.ts';

const ROW = counting(0, 1);
const OPTIONS = { maxBufferedBytes: 4000 };
/** Fills the buffer by itself. */
const LARGE = counting(0, 600);

/** A journal whose buffer is full, and whose checkpoints fail with `fault` until `mend` is called. */
async function stuck(fault) {
  const machine = rig();
  const journal = await machine.open(OPTIONS);
  const mend = machine.fail(checkpointWrite, fault);
  await journal.append(LARGE);
  await machine.quiet();
  return { ...machine, journal, mend };
}

test('appends that are not written yet count against the buffer', async () => {
  const journal = await rig().open(OPTIONS);
  const appends = [journal.append(LARGE), journal.append(ROW)];
  expect(journal.stats().waitingAppends).toBe(1);
  await Promise.all(appends);
});

test('a failed write refuses the appends that wait for memory', async () => {
  const { open, fail, quiet } = rig();
  const journal = await open(OPTIONS);
  fail(logWrite, 'ENOSPC');
  const appends = [journal.append(LARGE), journal.append(ROW)].map(watch);
  await quiet();
  expect(appends.map(({ status }) => status)).toEqual(['DISK_FULL', 'DISK_FULL']);
});

test('a checkpoint that finds the disk full refuses the waiting appends at its next attempt', async () => {
  const { journal, pass } = await stuck('ENOSPC');
  const append = watch(journal.append(ROW));
  await pass(50);
  expect(append.status).toBe('DISK_FULL');
});

test('appends wait out failing checkpoints for 30 seconds, counted afresh after a success', async () => {
  const { journal, pass, mend, fail } = await stuck('EIO');
  const first = watch(journal.append(ROW));
  await pass(20_000, 1000);
  mend();
  await pass(2000, 1000);
  expect(first.status).toBe('resolved');
  fail(checkpointWrite, 'EIO');
  await journal.append(LARGE);
  const second = watch(journal.append(ROW));
  await pass(29_000, 1000);
  expect(second.status).toBe('pending');
  await pass(3000, 1000);
  expect(second.status).toBe('IO_FAILED');
});

test('close does not wait out failing checkpoints, and releases the lock', async () => {
  const { journal, quiet, open, mend } = await stuck('EIO');
  const calls = [journal.append(ROW), journal.close()].map(watch);
  await quiet();
  expect(calls.map(({ status }) => status)).toEqual(['IO_FAILED', 'IO_FAILED']);
  mend();
  expect((await open()).stats().endOffset).toBe(600);
});

test('a call that waits for earlier appends stays behind one that waits for memory, until that is aborted', async () => {
  const { journal, quiet } = await stuck('EIO');
  const controller = new AbortController();
  const append = watch(journal.append(ROW, { signal: controller.signal }));
  let isRead = false;
  watch(
    journal.import(
      (function* () {
        isRead = true;
        yield ROW;
      })(),
    ),
  );
  await quiet();
  expect(isRead).toBe(false);
  controller.abort();
  await quiet();
  expect([append.status, isRead]).toEqual(['ABORTED', true]);
});

test('an append that has waited no longer listens to its signal', async () => {
  const journal = await rig().open(OPTIONS);
  const { signal } = new AbortController();
  await Promise.all([journal.append(LARGE), journal.append(ROW, { signal })]);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});
