import { cpSync, readdirSync, readFileSync, rmSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from '@uwdata/flechette';
import { Field, Float64, Schema, tableFromArrays } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../ipc/test/support/random.ts';
import { Directory } from '../src/io/directory.ts';
import { readRoot } from '../src/manifest/load.ts';
import { writeRoot } from '../src/manifest/writer.ts';
import { backupJournal, mergeJournals, repairJournal, verifyJournal } from '../src/public.ts';
import { DIRECTORY, logWrite, rig } from './simulation/rig.ts';
import { eventually, expectRefusal, latch, range, runChild, SMALL, workbench } from './support/workbench.ts';

/** A row without its nulls, so that rows compare equal whichever fields the schema has. */
const present = (row) =>
  JSON.parse(JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? Number(value) : (value ?? undefined))));
const rowsOf = async (scan) => (await scan.toRows()).map(present);
const namesOf = (journal) => journal.schema.fields.map(({ name }) => name);
const manyKeys = (count) => Object.fromEntries(range(0, count).map((at) => [`k${at}`, at]));
const evolving = { evolveSchema: true };
const widening = { evolveSchema: true, widenTypes: true };

describe('many schema changes', () => {
  test('end in one file with the current columns, which another reader opens', async () => {
    const { open, checkpointPaths } = workbench();
    const journal = await open(evolving);
    const rows = range(0, 150).map((at) => ({ n: at, [`k${at}`]: at, attrs: { [`a${at % 40}`]: 'x' } }));
    for (const row of rows) await journal.appendRows([row]);
    expect(await rowsOf(journal.read())).toEqual(rows);
    await journal.compact();
    const [path, ...others] = checkpointPaths();
    const table = tableFromIPC(readFileSync(path));
    expect([others, table.names]).toEqual([[], namesOf(journal)]);
    expect(table.toArray().map(present)).toEqual(rows);
  });

  test('run and reopen in a small heap, also when they are not awaited', async () => {
    const { directory } = workbench();
    const { lines, exited } = runChild(
      directory,
      `let most = 0;
      const measure = () => { gc(); most = Math.max(most, process.memoryUsage().heapUsed); };
      const journal = await openJournal(directory, { evolveSchema: true, checkpoint: { bytes: Infinity } });
      const appends = Array.from({ length: 400 }, (_, at) => journal.appendRows([{ ['k' + at]: at }]));
      measure();
      await Promise.all(appends);
      const reader = await openJournal(directory, { readOnly: true });
      measure();
      console.log(reader.stats().rows, most < 32e6);`,
    );
    await exited;
    expect(lines).toEqual(['400 true']);
  });
});

describe('an append that uses few fields of a wide schema', () => {
  const narrow = [
    ['rows', (journal) => journal.appendRows([{ n: 1, k7: 2 }]), { n: 1, k7: 2 }],
    [
      'a table',
      (journal) => journal.append(tableFromArrays({ k7: Float32Array.of(2), n: Float64Array.of(1) })),
      { n: 1, k7: 2 },
    ],
    [
      'nested rows',
      (journal) => journal.appendRows([{ n: 1, attrs: { k9: 3 }, list: [{ k1: 1 }, {}] }]),
      { n: 1, attrs: { k9: 3 }, list: [{ k1: 1 }, {}] },
    ],
  ];

  test.each(narrow)('pays only for those, as %s', async (_, append, expected) => {
    const { open, reopen } = workbench();
    let journal = await open({ ...evolving, timeColumn: 'n' });
    await journal.appendRows([{ n: 0, ...manyKeys(500), attrs: manyKeys(500), list: [manyKeys(500)] }]);
    await append(journal);
    const before = journal.stats();
    await append(journal);
    const after = journal.stats();
    expect(
      Math.max(after.appendedBytes - before.appendedBytes, after.bufferedBytes - before.bufferedBytes),
    ).toBeLessThan(1200);
    for (const step of [() => journal, () => reopen(journal), () => journal.checkpoint().then(() => journal)]) {
      journal = await step();
      expect(await rowsOf(journal.read({ from: 1, order: 'time' }))).toEqual([expected, expected]);
    }
  });

  test('does not swell its checkpoint with nulls, even in compact()', async () => {
    const journal = await workbench({ sizes: SMALL }).open(evolving);
    await journal.appendRows([manyKeys(300)]);
    for (const at of range(0, 20)) await journal.appendRows(range(0, 200).map((n) => ({ k0: at, k1: n })));
    await journal.compact();
    expect(journal.stats().checkpointBytes).toBeLessThan(4000 * 300);
    expect((await rowsOf(journal.read({ from: 4000 })))[0]).toEqual({ k0: 19, k1: 199 });
  });

  test('must still have the fields that are not nullable', async () => {
    const fields = range(0, 40).map((at) => new Field(`k${at}`, new Float64(), at !== 30));
    const journal = await workbench().open({ schema: new Schema(fields) });
    await expectRefusal(journal.appendRows([{ k0: 1 }]), 'SCHEMA_MISMATCH', /k30/);
    await expectRefusal(journal.appendRows([{ k30: 1, other: 2 }]), 'SCHEMA_MISMATCH', /other/);
  });
});

describe('dropColumns', () => {
  async function withSecrets(options = {}) {
    const bench = workbench();
    const journal = await bench.open({ ...evolving, ...options });
    const row = (t) => ({
      t,
      debug: 'SECRET',
      attrs: { token: 'SECRET', user: 'u' },
      items: [{ pin: 'SECRET', id: t }],
    });
    await journal.appendRows([row(0)]).then(() => journal.checkpoint());
    await journal.appendRows([row(1)]);
    return { ...bench, journal, kept: (t) => ({ t, attrs: { user: 'u' }, items: [{ id: t }] }) };
  }
  const secrets = ['debug', 'attrs.token', 'items.pin'];

  test('removes fields at once, rewrites no file, and compact() removes their bytes', async () => {
    const { journal, kept, open, checkpointPaths, directory } = await withSecrets();
    const reader = await open({ readOnly: true });
    const [first] = checkpointPaths();
    await journal.dropColumns(secrets);
    expect([namesOf(journal), checkpointPaths()[0]]).toEqual([['t', 'attrs', 'items'], first]);
    for (const handle of [journal, reader]) expect(await handle.read().toRows()).toEqual([kept(0), kept(1)]);
    await journal.compact();
    await journal.close();
    const files = readdirSync(directory, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
    expect(files.filter((file) => readFileSync(join(file.parentPath, file.name)).includes('SECRET'))).toEqual([]);
  });

  test.each(['SAME TYPE', 7])('starts a later field of the same name empty (%s)', async (value) => {
    const { journal, kept, open, root, directory, checkpointPaths } = await withSecrets();
    await journal.dropColumns(secrets);
    const later = { t: 2, debug: value, attrs: { token: value }, items: [{ pin: value }] };
    await journal.appendRows([later]);
    const expected = [kept(0), kept(1), later];
    const check = async (path) => expect(await rowsOf((await open({ readOnly: true }, path)).read())).toEqual(expected);
    for (const [at, step] of [() => {}, () => journal.checkpoint(), () => journal.compact()].entries()) {
      await step();
      await check(directory);
      await backupJournal(directory, join(root, 'backup')).then(() => check(join(root, 'backup')));
      await mergeJournals(join(root, `merged-${at}`), [journal]).then(() => check(join(root, `merged-${at}`)));
      // A repair finds the drop in the log, or in a footer.
      const copy = join(root, `copy-${at}`);
      cpSync(directory, copy, { recursive: true });
      rmSync(join(copy, 'MANIFEST'));
      await repairJournal(copy).then(() => check(copy));
    }
    expect(checkpointPaths().length).toBe(1);
  });

  test.each([
    ['at once', () => {}],
    ['after a compaction', (journal) => journal.compact()],
  ])('holds in a repair without the manifest, if the writer closed %s', async (_, step) => {
    const { journal, kept, open, directory } = await withSecrets();
    await journal.dropColumns(secrets);
    await step(journal);
    await journal.close();
    rmSync(join(directory, 'MANIFEST'));
    await repairJournal(directory);
    expect(await rowsOf((await open()).read())).toEqual([kept(0), kept(1)]);
  });

  test('a repair that salvages rows from before the drop leaves the dropped values out', async () => {
    const { journal, kept, open, directory, checkpointPaths } = await withSecrets();
    const [damaged] = checkpointPaths();
    await journal.dropColumns(secrets);
    await journal.appendRows([{ t: 2, debug: 5 }]);
    await journal.close();
    truncateSync(damaged, statSync(damaged).size - 20);
    expect((await repairJournal(directory)).lostRanges).toEqual([]);
    expect(await rowsOf((await open()).read())).toEqual([kept(0), kept(1), { t: 2, debug: 5 }]);
  });

  test('stops a scan of a dropped column, lets others go on, and moves a subscription to the new schema', async () => {
    const { journal, kept } = await withSecrets();
    await journal.checkpoint();
    const [all, some] = [journal.read(), journal.read({ columns: ['t'] })];
    const [following, naming] = [journal.subscribe(), journal.subscribe({ columns: ['debug'] })];
    await journal.dropColumns(secrets).then(() => journal.compact());
    await expectRefusal(all.toTable(), 'CONFLICT', /"debug" was dropped during this read/);
    expect(await some.toRows()).toEqual([{ t: 0 }, { t: 1 }]);
    expect((await following.next()).value.batch.toArray().map(present)).toEqual([kept(0), kept(1)]);
    await expectRefusal(naming.next(), 'INVALID_OPTION', /no column "debug"/);
    await following.return();
  });

  test('refuses an import that began before it', async () => {
    const { journal } = await withSecrets();
    const batch = await journal.read().toTable();
    const importing = journal.import(
      (async function* () {
        yield batch;
        await journal.dropColumns(['debug']);
      })(),
    );
    await expectRefusal(importing, 'CONFLICT', /Import again/);
  });

  test('refuses the ordering, unknown names and the last column, and then drops nothing', async () => {
    const { journal } = await withSecrets({ timeColumn: 't', tieBreakers: ['debug'] });
    await expectRefusal(journal.dropColumns(['attrs', 't']), 'INVALID_OPTION', /"t".*ordered by/);
    await expectRefusal(journal.dropColumns(['debug']), 'INVALID_OPTION', /ordered by/);
    await expectRefusal(journal.dropColumns(['attrs.tokn']), 'INVALID_OPTION', /Did you mean "attrs.token"/);
    await expectRefusal(journal.dropColumns('attrs'), 'INVALID_OPTION', /array/);
    expect(namesOf(journal).length).toBe(4);
    await expectRefusal(
      (await withSecrets()).journal.dropColumns(['t', 'debug', 'attrs', 'items']),
      'INVALID_OPTION',
      /every column/,
    );
  });
});

describe('widenTypes', () => {
  const types = (journal) => journal.schema.fields.map(({ type }) => String(type));

  test('gives all rows the current type, in memory, in checkpoints and after a compaction', async () => {
    const { open, reopen } = workbench();
    let journal = await open({ widenTypes: true });
    await journal
      .append(tableFromArrays({ a: Int8Array.of(1), b: Float32Array.of(0.5) }))
      .then(() => journal.checkpoint());
    await journal.append(tableFromArrays({ a: Int32Array.of(70_000), b: Float32Array.of(1.5) }));
    const before = journal.read();
    await journal.append(tableFromArrays({ a: Float64Array.of(0.25), b: Float64Array.of(0.1) }));
    for (const step of [() => {}, () => journal.compact()]) {
      await step();
      expect([types(journal), await journal.read().toRows()]).toEqual([
        ['Float64', 'Float64'],
        [
          { a: 1, b: 0.5 },
          { a: 70_000, b: 1.5 },
          { a: 0.25, b: 0.1 },
        ],
      ]);
      expect((await before.toTable()).getChild('a').toArray()).toEqual(Int32Array.of(1, 70_000));
    }
    journal = await reopen(journal);
    expect(types(journal)).toEqual(['Float64', 'Float64']);
  });

  test.each(['checkpoint', 'memory', 'queue'])('is refused if a value in the %s would not be exact', async (where) => {
    const journal = await workbench().open({ widenTypes: true });
    const stored = journal.append(tableFromArrays({ n: BigInt64Array.of(1n, 2n ** 53n + 1n) }));
    if (where !== 'queue') await stored;
    if (where === 'checkpoint') await journal.checkpoint();
    const fraction = tableFromArrays({ n: Float64Array.of(0.5) });
    const [refused, next] = [journal.append(fraction), journal.appendRows([{ n: 3n }])];
    await expectRefusal(refused, 'SCHEMA_MISMATCH', /stored value.*9007199254740993/);
    await expectRefusal(journal.import(fraction), 'SCHEMA_MISMATCH', /stored value/);
    expect([(await next).offset, types(journal)]).toEqual([2, ['Int64']]);
  });

  test('refuses only the rows that need it, with skipBadRows', async () => {
    const journal = await workbench().open({ widenTypes: true });
    await journal.appendRows([{ n: 2n ** 53n + 1n }]);
    const { rows, rejected } = await journal.appendRows([{ n: 0.5 }, { n: 4n }], { skipBadRows: true });
    expect([rows, rejected.map(({ row }) => row)]).toEqual([1, [0]]);
  });

  test('checks the earlier batches of an import too', async () => {
    const journal = await workbench().open({ widenTypes: true });
    await journal.appendRows([{ n: 1n }]);
    const batches = [BigInt64Array.of(2n ** 53n + 1n), Float64Array.of(0.5)].map((n) => tableFromArrays({ n }));
    await expectRefusal(journal.import(batches), 'SCHEMA_MISMATCH', /stored value/);
    expect(journal.stats().rows).toBe(1);
  });

  test('without the option, the error names it', async () => {
    const journal = await workbench().open();
    await journal.append(tableFromArrays({ n: Int8Array.of(1) }));
    await expectRefusal(journal.append(tableFromArrays({ n: Int32Array.of(300) })), 'SCHEMA_MISMATCH', /widenTypes/);
  });

  test('a finer time column keeps time ranges, time order, the watermark and subscriptions right', async () => {
    const { open, root, directory } = workbench({ sizes: SMALL });
    const journal = await open({ ...widening, schema: { t: 'timestamp(ms)' }, timeColumn: 't', late: 'reject' });
    const at = (seconds, fraction = '') => `2026-01-01T00:00:${seconds}.000${fraction}Z`;
    await journal.appendRows(
      [
        { t: at(30), n: 30 },
        { t: at(10), n: 10 },
      ],
      { watermark: at('05') },
    );
    await journal.checkpoint();
    await journal.appendRows([{ t: at(20), n: 20 }]);
    const subscription = journal.subscribe();
    await subscription.next();
    await subscription.next();
    const before = journal.read({ since: at(15), order: 'time', columns: ['n'] });
    await expectRefusal(journal.appendRows([{ t: at('04', '001'), n: 4 }]), 'LATE_DATA');
    await journal.appendRows([{ t: at(15, '001'), n: 15 }]);
    const watermark = BigInt(Date.parse(at('05'))) * 1000n;
    expect((await subscription.next()).value).toMatchObject({ offset: 3, watermark });
    await subscription.return();
    const check = async (handle) => {
      const scan = handle.read({ since: at(10, '001'), until: at(30, '001'), order: 'time', columns: ['n'] });
      expect([handle.stats().watermark, await scan.toRows()]).toEqual([watermark, [{ n: 15 }, { n: 20 }, { n: 30 }]]);
      const history = handle.subscribe();
      expect((await history.next()).value.watermark).toBe(watermark);
      await history.return();
    };
    for (const [round, step] of [() => {}, () => journal.checkpoint(), () => journal.compact()].entries()) {
      await step();
      await check(journal);
      await check(await open({ readOnly: true }));
      expect(await before.toRows()).toEqual([{ n: 20 }, { n: 30 }]);
      const copy = join(root, `copy-${round}`);
      cpSync(directory, copy, { recursive: true });
      rmSync(join(copy, 'MANIFEST'));
      await repairJournal(copy);
      await check(await open({}, copy));
    }
  });

  test('the files of version 1 keep their time ranges when the time column gets another unit', async () => {
    const { open, directory, environment } = workbench();
    const first = await open({ schema: { t: 'timestamp(s)' }, timeColumn: 't' });
    await first.appendRows([{ t: '2026-01-01T00:00:10Z' }]).then(() => first.checkpoint());
    await first.close();
    const stored = new Directory(directory, environment);
    const root = await readRoot(stored);
    const recent = root.recent.map((edit) => ({ ...edit, files: edit.files.map(({ timeUnit, ...file }) => file) }));
    await writeRoot(stored, { ...root, recent });
    const journal = await open(widening);
    await journal.appendRows([{ t: '2026-01-01T00:00:20.5Z' }]);
    for (const step of [() => {}, () => journal.checkpoint()]) {
      await step();
      expect((await journal.read({ since: '2026-01-01T00:00:05Z' }).toTable()).numRows).toBe(2);
    }
  });
});

test.each(range(0, Number(process.env.SEEDS ?? 12)))('drifting events match a plain model (seed %d)', async (seed) => {
  const { int, pick, chance } = seeded(seed);
  const { open, reopen, directory } = workbench({ sizes: SMALL });
  const options = { ...widening, timeColumn: 't', maxBufferedBytes: pick([20_000, undefined]) };
  let journal = await open({ ...options, schema: { t: 'int32', small: 'int8' } });
  const reader = await open({ readOnly: true, maxBufferedBytes: 10_000 });
  const model = [];
  const someOf = (prefix, most) =>
    Object.fromEntries(range(0, int(0, most)).map(() => [`${prefix}${int(0, 60)}`, int(0, 99)]));
  for (const step of range(0, 80)) {
    const rows = range(0, int(1, 4)).map(() => ({
      t: int(0, 1000) + (step > 50 && chance(0.1) ? 0.5 : 0),
      ...(chance(0.3) && { small: pick([1, 1, 300, 2 ** 40]) }),
      ...someOf('k', chance(0.05) ? 60 : 2),
      ...(chance(0.4) && { attrs: someOf('a', 2) }),
    }));
    await journal.appendRows(rows);
    model.push(...structuredClone(rows));
    const names = journal.schema.fields.flatMap(({ name, type }) => [
      name,
      ...(type.children ?? []).map((child) => `${name}.${child.name}`),
    ]);
    if (chance(0.1)) {
      const [column, field] = pick(names.slice(1)).split('.');
      await journal.dropColumns([field ? `${column}.${field}` : column]);
      for (const row of model) delete (field ? (row[column] ?? {}) : row)[field ?? column];
    }
    if (chance(0.1)) await journal[pick(['checkpoint', 'checkpoint', 'compact'])]();
    if (chance(0.04)) journal = await reopen(journal, options);
    if (!chance(0.1) && step < 79) continue;
    for (const handle of [journal, reader]) expect(await rowsOf(handle.read())).toEqual(model);
    const since = int(0, 1000);
    const later = model.filter(({ t }) => t >= since).sort((a, b) => a.t - b.t);
    expect(await rowsOf(journal.read({ since, order: 'time' }))).toEqual(later);
  }
  await eventually(() => expect(journal.stats()).toMatchObject({ pendingCheckpoints: 0, backgroundErrors: 0 }));
  expect((await verifyJournal(directory)).problems).toEqual([]);
});

test.each([2, 'two'])('a reader that meets a drop while it catches up never joins old values with %o', async (x) => {
  const { disk, open, quiet } = rig();
  const journal = await open(evolving);
  await journal.appendRows([{ n: 0, x: 1 }]);
  const fs = disk.attach();
  const reader = await open({ readOnly: true }, fs);
  await journal.appendRows([{ n: 1, x: 1 }]).then(() => journal.checkpoint());

  // The reader has the checkpoint's manifest, and is held before it reads the log that follows.
  const held = latch();
  fs.pause = ({ kind, path }) => (kind === 'syncDirectory' && path === DIRECTORY ? held.opened : undefined);
  const reading = rowsOf(reader.read());
  await quiet();
  await journal.dropColumns(['x']);
  await journal.appendRows([{ n: 2, x }]);
  held.open();
  expect(await reading).toEqual([{ n: 0 }, { n: 1 }, { n: 2, x }]);
});

test('an append that waits for the check of its widening is rejected with the one before it', async () => {
  const { open, fail } = rig();
  const journal = await open({ ...widening, schema: { n: 'int64' } });
  await journal.appendRows([{ n: 1 }]);
  const mend = fail(logWrite, 'ENOSPC');
  const first = journal.appendRows([{ n: 2 }]).finally(mend);
  const second = journal.appendRows([{ n: 2.5 }]);
  await Promise.all([first, second].map((append) => expectRefusal(append, 'DISK_FULL', /wal/)));
  expect(await rowsOf(journal.read())).toEqual([{ n: 1 }]);
});
