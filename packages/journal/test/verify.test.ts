import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { openJournal, repairJournal, verifyJournal } from '../src/public.ts';
import { closedSpecimen, logSpecimen, ROOT, range, SCHEMA, Specimen } from './damage/specimen.ts';

let sound: Specimen;
let layout;

beforeAll(async () => {
  sound = await closedSpecimen();
  layout = sound.layout();
});

const places = ({ problems }) => problems.map(({ file, from, to }) => [file.slice(ROOT.length + 1), from, to]);

test('a sound journal is counted, with progress, and nothing is written or locked', async () => {
  const specimen = sound.copy();
  const steps = new Set();
  specimen.disk.onStep = ({ kind }) => void steps.add(kind);
  const progress = [];
  const report = await specimen.verify({ onProgress: (each) => progress.push(each) });
  expect(report).toEqual({ ok: true, problems: [], rows: 14, checkpointFiles: 2, uncheckedFiles: 0 });
  expect(progress.at(-1)).toMatchObject({ rows: 14, totalRows: 14 });
  expect(['write', 'truncate', 'rename', 'remove', 'lock', 'makeDirectory'].filter((kind) => steps.has(kind))).toEqual(
    [],
  );
});

test('it goes on past the first damage, and gives each its offsets', async () => {
  const [first, , , last] = layout.appends;
  const [plain, compressed] = layout.checkpoints;
  const [cursor] = sound.paths(/cursor$/);
  const damaged = sound
    .copy()
    .flip(first.path, first.end - 1)
    .flip(last.path, last.position + 9);
  damaged
    .flip(plain.path, plain.blocks[1].end - 1)
    .delete(compressed.path)
    .flip(cursor, 20);
  expect(places(await damaged.verify())).toEqual([
    [first.path, 8, 10],
    [last.path, 12, 14],
    [plain.path, 2, 4],
    [compressed.path, 4, 8],
    [cursor, undefined, undefined],
  ]);
});

test('without a manifest it still checks the log and the checkpoints', async () => {
  const [entry] = layout.appends;
  const [file] = layout.checkpoints;
  const damaged = sound
    .copy()
    .delete('MANIFEST')
    .flip(entry.path, entry.end - 1)
    .flip(file.path, file.blocks[0].end - 1);
  expect(places(await damaged.verify())).toEqual([
    ['MANIFEST', undefined, undefined],
    [entry.path, 8, 10],
    [file.path, 0, 2],
  ]);
});

test('bytes after a footer are damage, which costs no row', async () => {
  const [{ path }] = layout.checkpoints;
  const damaged = sound.copy().set(path, Buffer.concat([sound.get(path), Buffer.from('\n')]));
  expect(places(await damaged.verify())).toEqual([[path, 0, 4]]);
  expect((await damaged.repairAndCheck()).contents.rows).toEqual(sound.rows);
});

test('a cursor past the end shows a log that lost its tail, and repair keeps those offsets taken', async () => {
  const specimen = await logSpecimen(1);
  const journal = await specimen.open();
  await specimen.append(journal, 3);
  await journal.commitCursor('reader', 5);
  const { path, position } = specimen.layout().appends[1];
  const damaged = specimen.copy().cut(path, position);
  expect(places(await damaged.verify())).toEqual([['wal', 2, 5]]);
  expect((await damaged.repairAndCheck()).report).toMatchObject({
    lostRanges: [{ from: 2, to: 5 }],
    endCertain: false,
  });
});

test('it finds nothing wrong whenever a live writer appends, checkpoints, merges and truncates', async () => {
  const start = new Specimen();
  await start.write(async (journal) => {
    for (const _ of range(0, 3)) await start.append(journal, 3, 'a').then(() => journal.checkpoint());
    await start.append(journal, 2);
  });
  for (const step of range(0, 40).map((half) => half * 2)) {
    const live = start.copy();
    const journal = await live.open();
    const observer = live.copy(live.disk.attach());
    observer.disk.maxTurns = 2;
    const reached = new Promise((resolve) => {
      observer.disk.onStep = ({ index }) => void (index === step && resolve(step));
    });
    const verifying = observer.verify();
    await Promise.race([reached, verifying]);
    await live.append(journal, 2, 'a');
    if (step % 3 === 0) await journal.truncate(6);
    await journal.compact();
    const { problems, rows } = await verifying;
    expect(problems).toEqual([]);
    if (step % 3 !== 0) expect([11, 13]).toContain(rows);
    await journal.close();
  }
});

test('a signal stops it', async () => {
  const stop = new AbortController();
  const verifying = sound.copy().verify({ signal: stop.signal, onProgress: () => stop.abort() });
  await expect(verifying).rejects.toMatchObject({ code: 'ABORTED' });
});

test('a failed read is not called damage', async () => {
  const specimen = sound.copy();
  specimen.disk.onStep = ({ kind, path }) => (kind === 'read' && path.endsWith('.arrow') ? 'EIO' : undefined);
  await expect(specimen.verify()).rejects.toMatchObject({ code: 'IO_FAILED' });
});

test('verify and repair work on a real directory, and make nothing where there is no journal', async () => {
  const directory = await mkdtemp(join(tmpdir(), 'verify-'));
  onTestFinished(() => rm(directory, { recursive: true }));
  for (const run of [verifyJournal, repairJournal]) {
    await expect(run(directory)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(run(directory, { dry: true })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  }
  expect(await readdir(directory)).toEqual([]);
  const journal = await openJournal(directory, { schema: SCHEMA });
  for (const tag of ['first', 'second', 'third']) await journal.appendRows([{ time: 1, tag }]);
  await journal.close();
  const path = join(directory, 'wal', '0000000001.wal');
  const bytes = await readFile(path);
  await writeFile(path, bytes.fill('X', bytes.indexOf('second'), bytes.indexOf('second') + 1));
  expect(await verifyJournal(directory)).toMatchObject({ ok: false, problems: [{ file: path, from: 1, to: 2 }] });
  const { movedTo } = await repairJournal(directory);
  expect(await readFile(join(movedTo!, '0000000001.wal'))).toEqual(bytes);
  const repaired = await openJournal(directory, { readOnly: true });
  expect([...(await repaired.read().toTable()).getChild('tag')!]).toEqual(['first', 'third']);
  await repaired.close();
});
