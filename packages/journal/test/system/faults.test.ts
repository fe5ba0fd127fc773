import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openJournal, verifyJournal } from '../../src/public.ts';
import { appendCounting, countRecovered, countRows, nextSequence, ROWS_PER_APPEND } from './faults/counting-rows.ts';
import { isRoot, makeExt4Image, mount, run, scratchDirectory, WriterProcess } from './faults/machine.ts';

const MODES = ['sync', 'blocking', 'relaxed'] as const;
/** So that a crash often falls in a checkpoint or a merge. */
const checkpoint = { rows: 500 };

/** Kills a busy writer, after a number of appends that differs from round to round. */
async function killBusyWriter(directory: string, durability: (typeof MODES)[number], round: number) {
  const writer = new WriterProcess(directory, { durability, checkpoint }, 'busy');
  await writer.untilLines(1 + ((round * 137) % 400));
  await writer.kill();
  expect(writer.lines.filter((line) => !/^\d+$/.test(line))).toEqual([]);
  return writer.acknowledgedRows;
}

function underStrace(calls: string, when: number, ...filter: string[]) {
  const inject = `inject=${calls}:error=EIO:when=${when}`;
  return ['strace', '-f', '--seccomp-bpf', '-o', '/dev/null', ...filter, '-e', `trace=${calls}`, '-e', inject];
}

async function emptyJournal(parent = scratchDirectory()) {
  const directory = join(parent, 'journal');
  await (await openJournal(directory)).close();
  return directory;
}

describe.skipIf(!isRoot).each(MODES)('with %s durability', (durability) => {
  test('a busy writer that is killed again and again loses nothing acknowledged', async () => {
    const directory = scratchDirectory();
    for (let round = 0; round < 8; round++) {
      const acknowledged = await killBusyWriter(directory, durability, round);
      // Every other time it is the next writer that recovers.
      expect(await countRecovered(directory, { readOnly: round % 2 === 0 })).toBeGreaterThanOrEqual(acknowledged);
    }
  });

  test('a power cut on ext4 loses nothing that was promised', async () => {
    let image = makeExt4Image('96M');
    let promised = 0;
    for (let round = 1; round <= 4; round++) {
      const disk = mount('-o', 'loop,commit=300', image);
      const directory = join(disk, 'new', 'journal');
      if (round > 1) {
        expect(existsSync(join(disk, 'unsynced')) ? readFileSync(join(disk, 'unsynced'), 'utf8') : '').not.toBe('kept');
        const recovered = await countRecovered(directory);
        expect(recovered).toBeGreaterThanOrEqual(promised);
        promised = recovered;
      }
      if (round === 4) break;
      const acknowledged = await killBusyWriter(directory, durability, round);
      if (durability !== 'relaxed') promised = acknowledged;
      // The image holds what the device was sent, and nothing of the page cache above it. This file shows that.
      writeFileSync(join(disk, 'unsynced'), 'kept');
      const copy = join(scratchDirectory(), 'image');
      run('cp', '--sparse=always', image, copy);
      image = copy;
    }
    if (durability !== 'relaxed') expect(promised).toBeGreaterThan(0);
  });

  test.each(['tmpfs', 'ext4'])('a full %s refuses appends until there is room again', async (type) => {
    const disk =
      type === 'ext4' ? mount('-o', 'loop', makeExt4Image('16M')) : mount('-t', type, '-o', 'size=10M', type);
    writeFileSync(join(disk, 'ballast'), Buffer.alloc(6 * 2 ** 20, 1));
    const directory = join(disk, 'journal');
    const journal = await openJournal(directory, { durability, checkpoint: { rows: 5000 } });
    let acknowledged = 0;
    const appendAll = async (count: number) => {
      for (let left = count; left > 0; left--) acknowledged = await appendCounting(journal, nextSequence(journal));
    };
    for (let round = 0; round < 3; round++)
      await expect(appendAll(10_000)).rejects.toMatchObject({ code: 'DISK_FULL' });
    expect(acknowledged).toBeGreaterThan(0);
    expect(await countRows(journal)).toBe(acknowledged);
    expect(await countRecovered(directory, { readOnly: true })).toBe(acknowledged);

    rmSync(join(disk, 'ballast'));
    // ext4 hands out freed blocks only once it has committed their freeing.
    run('sync', '--file-system', disk);
    await appendAll(50);
    await journal.checkpoint();
    await journal.close();
    expect(await countRecovered(directory)).toBe(acknowledged);
  });

  test('after a failed sync of the log nothing is acknowledged until it is reopened', async () => {
    const directory = await emptyJournal();
    // On Linux the write is the sync, except with relaxed durability.
    const calls = durability === 'relaxed' ? 'fdatasync' : 'pwrite64,pwritev';
    const strace = underStrace(calls, 3, '-P', join(directory, 'wal', '0000000001.wal'));
    const writer = new WriterProcess(directory, { durability }, 'untilRefused', strace);
    await writer.ended;
    const refusals = Array(4).fill('IO_FAILED');
    expect(writer.lines.slice(-5)).toEqual([...refusals, durability === 'relaxed' ? 'IO_FAILED' : 'done']);
    expect(writer.acknowledgedRows).toBeGreaterThan(0);
    expect(await countRecovered(directory)).toBe(writer.acknowledgedRows);
  });
});

describe.skipIf(!isRoot)('on a real file system', () => {
  // Opening makes the first call of each kind.
  test.each([
    ['its file', 'fdatasync', 2],
    ['its name', 'fsync', 2],
    ['the manifest', 'fdatasync', 3],
    ["the manifest's name", 'fsync', 3],
  ])('a checkpoint fails if the sync of %s does, and the next one works', async (_, call, when) => {
    const directory = await emptyJournal();
    const writer = new WriterProcess(directory, {}, 'checkpointTwice', underStrace(call, when));
    await writer.ended;
    expect(writer.lines).toEqual([`${ROWS_PER_APPEND}`, 'IO_FAILED', `${2 * ROWS_PER_APPEND}`, 'done', 'done']);
    expect(await countRecovered(directory)).toBe(2 * ROWS_PER_APPEND);
  });

  test.each(['tmpfs', 'ext4'])('a writer opens on a %s that someone else keeps full, and frees space', async (type) => {
    const disk =
      type === 'ext4' ? mount('-o', 'loop', makeExt4Image('16M')) : mount('-t', type, '-o', 'size=10M', type);
    const directory = join(disk, 'journal');
    const first = await openJournal(directory);
    const rows = Array.from({ length: 20_000 }, (_, n) => ({ n }));
    for (let count = 0; count < 4; count++) await first.appendRows(rows).then(() => first.checkpoint());
    await first.close();
    const fill = () => {
      run('sync', '--file-system', disk);
      for (const bytes of [2 ** 16, 512])
        expect(() => {
          for (;;) appendFileSync(join(disk, 'ballast'), Buffer.alloc(bytes, 1), { flush: true });
        }).toThrow(/ENOSPC/);
    };
    const checkpoints = () => readdirSync(join(directory, 'checkpoints')).length;

    fill();
    const journal = await openJournal(directory);
    await journal.truncate(20_000);
    expect(checkpoints()).toBe(3);
    await journal.close();
    fill();
    await (await openJournal(directory, { retention: { maxBytes: 1 } })).close();
    expect(checkpoints()).toBe(1);
    expect(await verifyJournal(directory)).toMatchObject({ ok: true, rows: 20_000 });
  });

  test('a readOnly handle on a read-only mount follows a live writer', async () => {
    const directory = await emptyJournal();
    const view = mount('-o', 'bind,ro', directory);
    await expect(openJournal(view)).rejects.toMatchObject({ code: 'IO_FAILED', cause: { code: 'EROFS' } });
    const follower = await openJournal(view, { readOnly: true });
    const writer = new WriterProcess(directory, { checkpoint }, 'busy');
    let next = 0;
    for await (const { batch } of follower.subscribe()) {
      expect([...batch.getChild('id')!.toArray()]).toEqual(Array.from({ length: batch.numRows }, () => next++));
      if (next >= 20_000) break;
    }
    await writer.kill();
    const rows = await countRows(follower);
    await follower.close();
    expect(rows).toBeGreaterThanOrEqual(Math.max(next, writer.acknowledgedRows));
    expect(await countRecovered(directory)).toBe(rows);
  });
});
