import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { flushArchive } from '../src/handle/journal.ts';
import { backupJournal, repairJournal, verifyJournal } from '../src/public.ts';
import { backupJournalIn } from '../src/tools/backup/backup.ts';
import { archiveBench, archiveUpTo } from './support/archive-bench.ts';
import {
  columnOf,
  counting,
  eventually,
  expectRefusal,
  objectsOf,
  range,
  runChild,
  SMALL,
  workbench,
} from './support/workbench.ts';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .sort()
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());
const contentOf = (folder) => filesIn(folder).map((path) => [path, readFileSync(path).toString('base64')]);
const bytesIn = (folder) => filesIn(folder).reduce((sum, path) => sum + statSync(path).size, 0);

function flipByte(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length >> 2] ^= 1;
  writeFileSync(path, bytes);
}

async function summaryOf(journal, from?) {
  const { startOffset, endOffset, watermark, lateRows, cursors } = journal.stats();
  const json = JSON.stringify(await objectsOf(journal.read({ from })), (_, value) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  const rows = JSON.parse(json);
  return {
    startOffset,
    endOffset,
    watermark,
    lateRows,
    cursors,
    sources: [...journal.sources()],
    schema: String(journal.schema),
    rows,
  };
}

const append = (journal, rows, options?) =>
  journal.append(counting(journal.stats().endOffset, journal.stats().endOffset + rows), options);

async function addCheckpoints(journal, count, rows = 10) {
  for (let made = 0; made < count; made++) {
    await append(journal, rows);
    await journal.checkpoint();
  }
}

function backupBench(bench = workbench({ sizes: SMALL, isClockStill: true })) {
  const target = join(bench.root, 'backups', 'latest');
  const backUp = (options?, from = bench.directory) => backupJournalIn(bench.environment, from, target, options);
  /** Verifies the backup, opens it as a writer would, and returns what it holds. */
  async function backedUp() {
    expect((await verifyJournal(target)).problems).toEqual([]);
    const copy = await bench.open({}, target);
    return summaryOf(copy).finally(() => copy.close());
  }
  /** An open journal with three checkpoints, five rows in its log, and a backup of that. */
  async function backedUpOnce() {
    const journal = await bench.open();
    await addCheckpoints(journal, 3);
    await append(journal, 5);
    await backUp();
    return journal;
  }
  async function expectUntouched(backingUp, code, message) {
    const before = contentOf(target);
    await expectRefusal(backingUp(), code, message);
    expect(contentOf(target)).toEqual(before);
  }
  /** Backs up, and runs `work` to its end just before the first checkpoint is read. */
  async function backUpAround(work) {
    bench.spy.before = (operation, path) => {
      if (operation !== 'read' || !path.startsWith(join(bench.directory, 'checkpoints'))) return undefined;
      bench.spy.before = undefined;
      return work();
    };
    const result = await backUp();
    expect(bench.spy.before).toBeUndefined();
    return result;
  }
  return { ...bench, target, backUp, backedUp, backedUpOnce, expectUntouched, backUpAround };
}

const valuesOf = ({ rows }) => rows.map((row) => row.n);

test('a backup has the same rows, offsets, schema, watermark, sources and cursors, and reports progress', async () => {
  const { open, backUp, backedUp, target } = backupBench();
  const journal = await open({ timeColumn: 'n', evolveSchema: true, compression: 'zstd' });
  await addCheckpoints(journal, 3);
  await journal.truncate(10);
  await journal.import([counting(30, 40)], { source: { id: 'file', sequence: 0 } });
  await append(journal, 5, { source: { id: 'feed', sequence: 0, state: { at: 5 } }, watermark: 44 });
  await journal.appendRows([{ n: 3, text: 'late' }]);
  await journal.appendRows([], { source: { id: 'idle', sequence: 0 } });
  await journal.commitCursor('mail', 46);
  const steps = [];
  const result = await backUp({ onProgress: (progress) => steps.push(progress) });
  expect(result).toEqual({ endOffset: 46, copiedBytes: bytesIn(join(target, 'checkpoints')) });
  expect(await backedUp()).toEqual(await summaryOf(journal));
  expect(steps.at(-1)).toMatchObject({ rows: 36, totalRows: 36, bytes: result.copiedBytes });
  const rows = [...new Set(steps.map((step) => step.rows))];
  expect(rows).toHaveLength(4);
  expect(rows).toEqual(rows.toSorted((a, b) => a - b));
});

test('an empty journal has an empty backup, and a missing one has none', async () => {
  const { open, backUp, backedUp, target } = backupBench();
  await expectRefusal(backUp(), 'NOT_FOUND');
  expect(existsSync(target)).toBe(false);
  const journal = await open();
  expect(await backUp()).toEqual({ endOffset: 0, copiedBytes: 0 });
  expect(await backedUp()).toEqual(await summaryOf(journal));
});

test('a journal of format 1 is backed up without a change to it', async () => {
  const { open, root, backUp, target } = backupBench();
  const old = join(root, 'old');
  cpSync(fileURLToPath(new URL('../../../fixtures/format-1/journal', import.meta.url)), old, { recursive: true });
  const before = contentOf(old);
  expect((await backUp({}, old)).endOffset).toBe(161);
  expect(contentOf(old)).toEqual(before);
  expect(await verifyJournal(target)).toMatchObject({ ok: true, rows: 101, uncheckedFiles: 3 });
  expect(await summaryOf(await open({}, target), 60)).toEqual(await summaryOf(await open({ readOnly: true }, old), 60));
});

describe('run again, a backup', () => {
  test('copies only what changed, in the log too, and removes what is gone', async () => {
    const { open, backUp, backedUp, target, checkpointPaths } = backupBench();
    const journal = await open();
    await addCheckpoints(journal, 3, 500);
    await append(journal, 1000);
    for (const name of ['kept', 'deleted']) await journal.commitCursor(name, 1);
    const first = await backUp();
    expect(await backUp()).toEqual({ endOffset: 2500, copiedBytes: 0 });

    await append(journal, 1);
    await journal.commitCursor('kept', 2501);
    await journal.deleteCursor('deleted');
    const { copiedBytes } = await backUp();
    expect(copiedBytes).toBeLessThan(2000);
    expect(bytesIn(join(target, 'checkpoints'))).toBe(first.copiedBytes + copiedBytes);
    expect(await backedUp()).toEqual(await summaryOf(journal));

    await journal.checkpoint();
    await journal.truncate(500);
    expect((await backUp()).copiedBytes).toBe(statSync(checkpointPaths().at(-1)).size);
    expect(readdirSync(join(target, 'checkpoints'))).toHaveLength(3);
    expect(await backedUp()).toEqual(await summaryOf(journal));
  });

  test('keeps what an aborted one had copied', async () => {
    const { open, backUp, backedUp, checkpointPaths, target } = backupBench();
    const journal = await open();
    await addCheckpoints(journal, 3);
    const stop = new AbortController();
    await expectRefusal(
      backUp({ signal: stop.signal, onProgress: ({ rows }) => rows > 20 && stop.abort() }),
      'ABORTED',
    );
    await expectRefusal(open({}, target), 'CORRUPT');
    expect((await backUp()).copiedBytes).toBe(statSync(checkpointPaths()[2]).size);
    expect(await backedUp()).toEqual(await summaryOf(journal));
  });

  test.each([
    ['missing', (path) => rmSync(path)],
    ['cut short', (path) => truncateSync(path, 20)],
  ])('replaces any of its files that is %s', async (_, harm) => {
    const { backUp, backedUp, backedUpOnce, target } = backupBench();
    const journal = await backedUpOnce();
    await journal.commitCursor('mail', 3);
    for (const kind of [/0-\w{8}\.arrow/, /35-\w{8}\.arrow/, /\.catalog/, /\.wal/, /\.cursor/, /MANIFEST/]) {
      await backUp();
      harm(filesIn(target).find((path) => kind.test(path)));
      await backUp();
      expect((await verifyJournal(target)).problems).toEqual([]);
    }
    expect(await backedUp()).toEqual(await summaryOf(journal));
  });

  test('does not keep rows whose offsets the journal has used again', async () => {
    const { open, root, directory, backUp, backedUp, expectUntouched } = backupBench();
    await (await open()).close();
    cpSync(directory, join(root, 'older'), { recursive: true });
    await (await open()).appendRows([{ n: 1 }]);
    await backUp();
    await expectUntouched(() => backUp({}, join(root, 'older')), 'CONFLICT', /offsets 0 and 1 that the journal lacks/);
    await (await open({}, join(root, 'older'))).appendRows([{ n: 2 }]);
    await backUp({}, join(root, 'older'));
    expect(valuesOf(await backedUp())).toEqual([2]);
  });

  test('does not give up rows that a repair of the journal lost', async () => {
    const { backUp, backedUpOnce, directory, checkpointPaths, expectUntouched } = backupBench();
    const journal = await backedUpOnce();
    await journal.import([counting(35, 40)]);
    await backUp();
    await journal.close();
    rmSync(checkpointPaths().at(-1));
    await repairJournal(directory);
    await expectUntouched(backUp, 'CONFLICT', /offsets 35 and 40 that the journal lacks/);
  });
});

describe('a backup refuses', () => {
  test.each(['notes.txt', 'BACKUP', 'wal/0000000001.wal'])('a directory that holds %s', async (name) => {
    const { open, backUp, target, expectUntouched } = backupBench();
    await open();
    mkdirSync(dirname(join(target, name)), { recursive: true });
    writeFileSync(join(target, name), 'mine');
    await expectUntouched(backUp, 'CONFLICT', new RegExp(name.split('/')[0]));
  });

  test.each(['notes', 'wal/notes', 'checkpoints/a.arrow', 'cursors/notes'])('a backup with %s in it', async (name) => {
    const { backUp, backedUpOnce, target, expectUntouched } = backupBench();
    await backedUpOnce();
    writeFileSync(join(target, name), 'mine');
    await expectUntouched(backUp, 'CONFLICT', /is not part of a backup/);
  });

  test('another journal, its backup, and swapped arguments', async () => {
    const { open, root, directory, backUp, backedUpOnce, target, expectUntouched } = backupBench();
    await (await backedUpOnce()).close();
    await (await open({}, join(root, 'other'))).close();
    await expectUntouched(() => backUp({}, join(root, 'other')), 'CONFLICT', /a backup of another journal/);
    for (const journal of [directory, join(root, 'other')]) {
      const before = contentOf(journal);
      await expectRefusal(backupJournal(target, journal), 'CONFLICT', /a journal that is not a backup/);
      expect(contentOf(journal)).toEqual(before);
    }
  });

  test.each([
    ['an append', (copy) => append(copy, 1)],
    ['an append without rows', (copy) => copy.appendRows([], { source: { id: 'feed', sequence: 0 } })],
    ['an import', (copy) => copy.import([counting(0, 1)])],
  ])('a backup that is open for writing, or has had %s', async (_, change) => {
    const { open, backUp, backedUpOnce, target, expectUntouched } = backupBench();
    await append(await backedUpOnce(), 100);
    const copy = await open({}, target);
    await expectUntouched(backUp, 'LOCKED', /has a writer/);
    await change(copy);
    await copy.close();
    await expectUntouched(backUp, 'CONFLICT', /has been appended to/);
    rmSync(join(target, 'MANIFEST'));
    await expectUntouched(backUp, 'CONFLICT', /may have been appended to/);
  });

  test('a target that is a file, or is inside the journal, even through a link', async () => {
    const { open, root, directory } = backupBench();
    await (await open()).close();
    symlinkSync(directory, join(root, 'link'), 'junction');
    const before = readdirSync(directory);
    for (const target of [directory, join(directory, '..copy'), join(root, 'link'), join(root, 'link', 'a', 'b')])
      await expectRefusal(backupJournal(directory, target), 'CONFLICT', /or inside it/);
    expect(readdirSync(directory)).toEqual(before);
    writeFileSync(join(root, 'file'), '');
    await expectRefusal(backupJournal(directory, join(root, 'file')), 'CONFLICT', /not a directory/);
  });

  test.each([
    ['checkpoints', flipByte],
    ['checkpoints', (path) => truncateSync(path, 20)],
    ['checkpoints', (path) => rmSync(path)],
    ['cursors', flipByte],
    ['wal', (path) => truncateSync(path, statSync(path).size - 100)],
    ['wal', (path) => rmSync(path)],
  ])('damage in %s, and keeps the previous backup', async (folder, harm) => {
    const { backUp, backedUp, backedUpOnce, directory } = backupBench();
    const journal = await backedUpOnce();
    await addCheckpoints(journal, 1, 500);
    await append(journal, 5);
    await journal.commitCursor('mail', 3);
    await journal.close();
    const path = filesIn(join(directory, folder)).at(-1);
    harm(path);
    await expect(backUp()).rejects.toMatchObject({ code: 'CORRUPT', file: path });
    expect(valuesOf(await backedUp())).toEqual(range(0, 35));
  });
});

describe('beside a writer that is faster than it, a backup', () => {
  /** Checkpoints are compacted only on request, or when they are under 500 bytes. */
  const manyFiles = () => backupBench(workbench({ sizes: { ...SMALL, fileBytes: 4000 }, isClockStill: true }));

  test('copies files that are compacted or dropped after it began', async () => {
    const { open, backUpAround, backedUp } = backupBench();
    const journal = await open();
    await addCheckpoints(journal, 5);
    await append(journal, 5);
    await backUpAround(async () => {
      await append(journal, 100);
      await journal.compact();
      await journal.truncate(155);
    });
    expect(valuesOf(await backedUp())).toEqual(range(0, 55));
  });

  test('finds rows that left the log while it was being read, and has no cursor past its end', async () => {
    const { open, backUp, backedUp, spy, directory } = backupBench();
    const journal = await open();
    await append(journal, 50);
    let isWriting = false;
    // At each read of the log, the writer reuses every segment.
    spy.before = async (operation, path) => {
      if (isWriting || operation !== 'read' || !path.startsWith(join(directory, 'wal'))) return;
      isWriting = true;
      await addCheckpoints(journal, 3, 2100);
      await journal.commitCursor('mail', journal.stats().endOffset);
      isWriting = false;
    };
    const { endOffset } = await backUp();
    spy.before = undefined;
    expect(endOffset).toBeGreaterThan(50);
    expect(valuesOf(await backedUp())).toEqual(range(0, endOffset));
  });

  test('stops reading a log that keeps growing, with imports in it', async () => {
    for (const imports of [false, true]) {
      const { open, backUp, backedUp, spy, directory } = backupBench();
      const journal = await open();
      await append(journal, 50);
      let isWriting = false;
      spy.before = async (operation, path) => {
        if (isWriting || operation !== 'read' || !path.startsWith(join(directory, 'wal'))) return;
        isWriting = true;
        const { endOffset } = journal.stats();
        if (imports) await journal.import([counting(endOffset, endOffset + 1)]);
        await append(journal, imports ? 1 : 1000);
        isWriting = false;
      };
      const { endOffset } = await backUp();
      spy.before = undefined;
      expect(endOffset).toBeGreaterThan(50);
      expect(valuesOf(await backedUp())).toEqual(range(0, endOffset));
    }
  });

  test('never has rows that follow a reset of the watermark without that reset', async () => {
    for (let nth = 0, reads = 1; nth < reads; nth++) {
      const { open, backUp, backedUp, spy, directory } = backupBench();
      const journal = await open({ timeColumn: 'n' });
      await append(journal, 5, { watermark: 1000 });
      await journal.checkpoint();
      await append(journal, 5);
      reads = 0;
      spy.before = async (operation, path) => {
        if (operation !== 'read' || !path.startsWith(join(directory, 'wal')) || reads++ !== nth) return;
        await journal.resetWatermark(null);
        await append(journal, 5);
      };
      await backUp();
      spy.before = undefined;
      const { endOffset, watermark } = await backedUp();
      expect(['10 1000', '10 undefined', '15 undefined']).toContain(`${endOffset} ${watermark}`);
    }
  });

  test.each([
    ['some of its files', 4000, 800],
    ['all its files and later rows', 2 ** 20, 805],
  ])('follows a compaction of %s, with a bounded number open', async (_, fileBytes, endOffset) => {
    const { open, backUpAround, backedUp, environment, spy } = manyFiles();
    const journal = await open();
    await addCheckpoints(journal, 80);
    await journal.close();
    const result = await backUpAround(async () => {
      environment.sizes.fileBytes = fileBytes;
      const writer = await open();
      await append(writer, 5);
      await writer.compact();
    });
    expect(result.endOffset).toBe(endOffset);
    expect(spy.mostOpen).toBeLessThan(90);
    expect(valuesOf(await backedUp())).toEqual(range(0, endOffset));
  });

  test('starts later if retention drops files that it could not hold, and moves cursors along', async () => {
    const { open, backUpAround, backedUp } = manyFiles();
    const journal = await open();
    await addCheckpoints(journal, 80);
    await journal.commitCursor('mail', 5);
    await backUpAround(async () => {
      await append(journal, 5);
      await journal.commitCursor('mail', 805);
      await journal.truncate(400);
    });
    const copy = await backedUp();
    expect(copy).toMatchObject({ startOffset: 400, cursors: [{ name: 'mail', offset: 400 }] });
    expect(valuesOf(copy)).toEqual(range(400, 800));
  });

  test('is consistent while another process appends, checkpoints, compacts and drops rows', async () => {
    const { open, directory, target } = backupBench();
    const { lines } = runChild(
      directory,
      `const options = { checkpoint: { rows: 50 }, maxBufferedBytes: 2 ** 21, retention: { maxBytes: 2 ** 22 } };
      const journal = await openJournal(directory, options);
      const filler = 'x'.repeat(4096);
      for (let n = 0; n < 500_000; n += 5) {
        const objects = [0, 1, 2, 3, 4].map((at) => ({ n: n + at, filler }));
        await journal.appendRows(objects, { source: { id: 'writer', sequence: n / 5 } });
        if (n % 20 === 0) await journal.commitCursor('mail', n + 5);
        console.log(n + 5);
        if (n % 700 === 0) void journal.compact();
      }`,
    );
    await eventually(() => expect(lines.length).toBeGreaterThan(0));
    for (let runs = 0, startOffset = 0; runs < 15 || startOffset < 2000; runs++) {
      if (runs % 5 === 0) rmSync(target, { recursive: true, force: true });
      const acknowledged = Number(lines.at(-1));
      const { endOffset } = await backupJournal(directory, target);
      expect(endOffset).toBeGreaterThanOrEqual(acknowledged);
      expect((await verifyJournal(target)).problems).toEqual([]);
      const copy = await open({}, target);
      startOffset = copy.stats().startOffset;
      expect(await columnOf(copy.read({ columns: ['n'] }))).toEqual(range(startOffset, endOffset));
      expect(copy.source('writer').sequence).toBe(endOffset / 5 - 1);
      expect(copy.stats().cursors[0].offset).toBeGreaterThan(acknowledged - 20);
      await copy.close();
    }
  });
});

describe('the backup of an archived journal', () => {
  test.each([0, 2 ** 30])('reads the archive but cannot change it, with keepLocalBytes %i', async (keepLocalBytes) => {
    const bench = archiveBench();
    const { open, backUp, target } = backupBench(bench);
    const archive = { ...bench.remote.option(), keepLocalBytes };
    const journal = await open({ archive });
    await archiveUpTo(journal, 30);
    await append(journal, 5);
    await backUp();
    expect(await verifyJournal(target)).toMatchObject({ ok: true, uncheckedFiles: keepLocalBytes ? 0 : 3 });
    const copy = await open({ archive }, target);
    expect(await columnOf(copy.read())).toEqual(range(0, 35));
    await copy.truncate(20);
    await expectRefusal(flushArchive(copy), 'CONFLICT');
    expect(await bench.archivedValues()).toEqual(range(0, 30));
    await archiveUpTo(journal, 45);
    expect(await bench.archivedValues()).toEqual(range(0, 45));
  });

  test('keeps its copy of a checkpoint that the journal now has only in the archive', async () => {
    const bench = archiveBench();
    const { open, backUp, backedUp } = backupBench(bench);
    const journal = await open({ archive: { ...bench.remote.option(), keepLocalBytes: 2 ** 30 } });
    await archiveUpTo(journal, 30);
    await backUp();
    await flushArchive(journal, { keepLocalBytes: 0 });
    expect(bench.checkpointPaths()).toEqual([]);
    await backUp();
    expect(valuesOf(await backedUp())).toEqual(range(0, 30));
  });
});
