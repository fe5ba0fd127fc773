import { Binary, Field, Schema, tableFromJSON } from 'apache-arrow';
import { beforeAll, describe, expect, test } from 'vitest';
import { forSeeds } from '../../ipc/test/support/random.ts';
import { flushArchive } from '../src/handle/journal.ts';
import { closedSpecimen, logSpecimen, offsetsIn, plainRows, ROOT, range, Specimen } from './damage/specimen.ts';
import { MemoryStore } from './simulation/archive.ts';

let sound: Specimen;
let layout;

beforeAll(async () => {
  sound = await closedSpecimen();
  layout = sound.layout();
});

const spoil = (specimen: Specimen, path: string, { end }) => specimen.flip(path, end - 1);

/** A journal with `count` checkpoints of four rows. */
function checkpointed(count: number, sizes?): Promise<Specimen> {
  const specimen = new Specimen(sizes);
  return specimen.write(async (journal) => {
    for (const _ of range(0, count)) await specimen.append(journal, 4, 'a').then(() => journal.checkpoint());
  });
}

test('a sound journal is left as it is', async () => {
  const specimen = sound.copy();
  expect(await specimen.repair()).toMatchObject({ repaired: false, problems: [], movedTo: undefined });
  expect(specimen.snapshot()).toEqual(sound.snapshot());
});

test('it needs the lock, and a dry run does not', async () => {
  const [file] = layout.checkpoints;
  const damaged = spoil(sound.copy(), file.path, file.blocks[0]);
  const journal = await damaged.open();
  await expect(damaged.repair()).rejects.toMatchObject({ code: 'LOCKED' });
  expect((await damaged.repair({ dryRun: true })).lostRanges).toEqual([{ from: 0, to: 2 }]);
  await journal.close();
});

describe('in the log', () => {
  test('a bad entry is named with its offsets, sequence and watermark, and can be sent again', async () => {
    const specimen = await logSpecimen(3);
    const last = specimen.layout().appends[2];
    const { report, contents } = await spoil(specimen, last.path, last).repairAndCheck();
    expect(report).toMatchObject({
      badEntries: 1,
      salvagedRows: 4,
      lostRanges: [{ from: 4, to: 6 }],
      lostSequences: [{ source: 'a', from: 2, to: 3 }],
      lostWatermark: 5,
      progressCertain: true,
      movedTo: `${ROOT}/damaged/1`,
    });
    expect(contents).toMatchObject({ watermark: 3, sources: { a: { sequence: 1, state: 4 } } });
    expect(JSON.parse(specimen.get('damaged/1/report.json').toString())).toEqual(report);
    await specimen.write(async (journal) => {
      const again = await journal.appendRows([{ time: 4, tag: 't1' }], { source: { id: 'a', sequence: 2 } });
      expect(again).toEqual({ offset: 6, rows: 1, duplicate: false });
    });
  });

  test('a zeroed stretch counts as every entry that it wiped', async () => {
    const start = await logSpecimen(5);
    const { appends } = start.layout();
    for (const from of [0, 2]) {
      for (const to of range(from + 1, 5)) {
        const { path, position } = appends[from];
        const damaged = start.copy().set(path, start.get(path).fill(0, position + 8, appends[to - 1].position + 70));
        expect((await damaged.repairAndCheck()).report).toMatchObject({
          badEntries: to - from,
          lostRanges: [{ from: from * 2, to: to * 2 }],
          lostSequences: [{ source: 'a', from, to }],
          progressCertain: false,
          endCertain: true,
        });
      }
    }
  });

  test('an append without rows is counted, and loses no offset', async () => {
    const specimen = await logSpecimen(1);
    await specimen.write((journal) => journal.append(null, { source: { id: 'idle', sequence: 0 } }));
    const entry = specimen.layout().appends[1];
    const { report } = await specimen.flip(entry.path, entry.position + 30).repairAndCheck();
    expect(report).toMatchObject({ badEntries: 1, lostRanges: [], progressCertain: false });
  });

  test('rows keep a schema that only a damaged entry brought', async () => {
    const specimen = await logSpecimen(0);
    const journal = await specimen.open({ evolveSchema: true });
    specimen.hasNotes = true;
    const [[first, second, third]] = specimen.next(3);
    // No checkpoint is ever written, so all stays in the log.
    specimen.disk.onStep = ({ path }) => (path.includes('checkpoints') ? 'EIO' : undefined);
    await Promise.all([first, second, { ...third, more: 1 }].map((row) => journal.appendRows([row])));
    await specimen.append(journal, 1);
    const [entry] = specimen.layout().appends;
    const { report } = await spoil(specimen.copy(), entry.path, entry).repairAndCheck();
    expect(report.lostRanges).toEqual([{ from: 0, to: 1 }]);
  });

  test.each([1024, 8192])('the loss of %i bytes around a new schema costs only the entries there', async (size) => {
    const specimen = await logSpecimen(1);
    await specimen.write(async (journal) => {
      await journal.checkpoint();
      specimen.hasNotes = true;
      for (const _ of range(0, 30)) await specimen.append(journal, 2, 'a');
    });
    const { appends } = specimen.layout();
    const { path, position: start } = appends[0];
    const wiped = appends.filter((entry) => entry.end > start && entry.position < start + size);
    specimen.set(path, specimen.get(path).fill(0, start, start + size));
    const { report } = await specimen.repairAndCheck();
    expect(report.lostRanges).toEqual([{ from: 2, to: 2 + 2 * wiped.length }]);
  });

  test('a torn tail is neither counted nor brought back', async () => {
    const specimen = await logSpecimen(2);
    const journal = await specimen.open();
    await Promise.all([journal.appendRows([{ time: 9, tag: 'torn' }]), journal.appendRows([{ time: 9, tag: 'too' }])]);
    const [first, , torn] = specimen.layout().appends;
    const damaged = spoil(spoil(specimen.copy(), first.path, first), torn.path, torn);
    const { report, contents } = await damaged.repairAndCheck();
    expect(report).toMatchObject({ badEntries: 1, lostRanges: [{ from: 0, to: 2 }], endCertain: true });
    expect(contents.endOffset).toBe(4);
  });

  test('the loss of the last segment after a crash leaves the end in doubt', async () => {
    const specimen = await logSpecimen(0, { segmentBytes: 1000 });
    const journal = await specimen.open();
    for (const _ of range(0, 3)) await specimen.append(journal, 2, 'a');
    const { path, offset } = specimen.layout().appends.at(-1);
    for (const damaged of [specimen.copy().delete(path), specimen.copy().cut(path, 0)]) {
      const { report, contents } = await damaged.repairAndCheck();
      expect(report).toMatchObject({ lostRanges: [], endCertain: false, progressCertain: false });
      expect(contents.endOffset).toBe(offset);
    }
  });
});

describe('in checkpoints', () => {
  test('a lost block comes back from the log while that still has it', async () => {
    const specimen = await checkpointed(2, { segmentBytes: 2 ** 20 });
    const { report } = await specimen.delete(specimen.layout().checkpoints[0].path).repairAndCheck();
    expect(report).toMatchObject({ lostRanges: [], salvagedRows: 4, badEntries: 0 });
  });

  test('a lost block comes back from a file that a merge left behind', async () => {
    const before = await checkpointed(3);
    const merged = await before.copy().write((journal) => journal.compact());
    const [file] = merged.layout().checkpoints;
    const [{ path }] = before.layout().checkpoints;
    merged.set(path, before.get(path));
    spoil(spoil(merged, file.path, file.blocks[1]), file.path, file.blocks[2]);
    expect((await merged.repairAndCheck()).report.lostRanges).toEqual([{ from: 4, to: 6 }]);
  });

  test('a file that holds another checkpoint gives no rows', async () => {
    const specimen = await checkpointed(3);
    const [first, second] = specimen.layout().checkpoints;
    const { report } = await specimen.set(first.path, specimen.get(second.path)).repairAndCheck();
    expect(report.lostRanges).toEqual([{ from: 0, to: 4 }]);
  });

  test('a checkpoint stored as a value does not pass for blocks of the file around it', async () => {
    const store = async (values: Uint8Array[]) => {
      const specimen = new Specimen();
      const journal = await specimen.open({ schema: new Schema([new Field('blob', new Binary())]) });
      await journal.appendRows(values.map((blob) => ({ blob })));
      await journal.checkpoint();
      await journal.appendRows([{ blob: new Uint8Array(1) }]);
      await journal.close();
      return [specimen, specimen.layout().checkpoints[0]];
    };
    const [inner, { path }] = await store([Uint8Array.of(1)]);
    const [outer, file] = await store([inner.get(path), Uint8Array.of(2)]);
    for (const segment of outer.paths(/wal$/).slice(0, 1)) outer.delete(segment);
    outer.flip(file.path, file.blocks[0].position + 20).cut(file.path, file.bytes - file.tailBytes);
    expect((await outer.repair()).lostRanges).toEqual([{ from: 0, to: 2 }]);
  });
});

describe('with an archive', () => {
  async function archived(keepLocalBytes: number) {
    const archive = new MemoryStore().archive(keepLocalBytes);
    const specimen = await (await checkpointed(3)).write((journal) => flushArchive(journal), { archive });
    return { specimen, archive };
  }

  test('a damaged local copy gives way to the archived one', async () => {
    const { specimen, archive } = await archived(2 ** 20);
    const [file] = specimen.layout().checkpoints;
    expect(await spoil(specimen, file.path, file.blocks[0]).repair()).toMatchObject({ repaired: true, lostRanges: [] });
    expect(await specimen.verify()).toMatchObject({ ok: true, checkpointFiles: 2, uncheckedFiles: 1 });
    expect(await specimen.verify({ archive })).toMatchObject({ ok: true, rows: 12, uncheckedFiles: 0 });
    expect((await specimen.contents({ readOnly: true, archive })).rows).toEqual(specimen.rows);
  });

  test('a rebuilt list of files replaces that of the archive only if it is complete', async () => {
    for (const keepLocalBytes of [2 ** 20, 0]) {
      const { specimen, archive } = await archived(keepLocalBytes);
      await specimen.flip(specimen.paths(/catalog$/)[0]!, 20).repair();
      const flushing = specimen.write((journal) => specimen.append(journal, 1).then(() => flushArchive(journal)), {
        archive,
      });
      if (keepLocalBytes === 0) await expect(flushing).rejects.toMatchObject({ code: 'CONFLICT' });
      else expect((await (await flushing).contents({ readOnly: true, archive })).rows).toEqual(specimen.rows);
    }
  });
});

describe('a lost manifest is rebuilt', () => {
  async function expectRebuilt(specimen: Specimen) {
    const { cursors, ...before } = await specimen.contents();
    const { report, contents } = await specimen.delete('MANIFEST').repairAndCheck();
    expect(report).toMatchObject({ manifestRebuilt: true, badEntries: 0, lostSequences: [], progressCertain: false });
    expect(contents).toMatchObject(before);
    const journal = await specimen.open({ readOnly: true });
    expect(journal.stats().timeColumn).toBe('time');
    await journal.close();
  }

  /** A table of the model's next rows, and the options that go with them. */
  async function nextTable(specimen: Specimen, count: number, id?: string) {
    const [rows, options] = specimen.next(count, id);
    let table;
    await new Specimen().write(async (journal) => {
      await journal.appendRows(rows);
      table = await journal.read().toTable();
    });
    return [table, options];
  }

  test('from checkpoints and the log', () => expectRebuilt(sound.copy()));

  test('from the log alone', async () => expectRebuilt(await logSpecimen(3)));

  test('after compaction, with the merged files still there', async () => {
    const before = await checkpointed(3);
    const merged = await before.copy().write((journal) => journal.compact());
    for (const path of before.paths(/arrow$/)) merged.set(path, before.get(path));
    await expectRebuilt(merged);
    expect(merged.paths(/^checkpoints/)).toHaveLength(1);
  });

  test('after retention and a crash, with freed segments waiting for reuse', async () => {
    const specimen = await checkpointed(0);
    const journal = await specimen.open({ retention: { maxBytes: 1 } });
    for (const count of [8, 2, 2]) {
      for (const _ of range(0, count)) await specimen.append(journal, 2, 'a');
      await journal.checkpoint();
    }
    const crashed = specimen.copy();
    expect(crashed.paths(/wal$/)[0]).toBe('wal/0000000001.wal');
    const { report, contents } = await crashed.delete('MANIFEST').repairAndCheck();
    expect(report).toMatchObject({ badEntries: 0, lostRanges: [], lostSequences: [] });
    // Retention had dropped all before 20. The segment in use still has the append before that.
    expect(contents).toMatchObject({ startOffset: 18, endOffset: 24, sources: specimen.sources });
  });

  test('after an import between the appends of one source', async () => {
    const specimen = await logSpecimen(1);
    await specimen.write(async (journal) => {
      await journal.import(...(await nextTable(specimen, 3, 'a')));
      await specimen.append(journal, 1, 'a');
    });
    await expectRebuilt(specimen);
  });

  test('with the evolved schema, when the last file is an import that began before it', async () => {
    const specimen = await checkpointed(1);
    await specimen.write(async (journal) => {
      const [rows] = Object.assign(specimen, { hasNotes: true }).next(1);
      const [table] = await nextTable(Object.assign(specimen, { hasNotes: false }), 2);
      async function* batches() {
        yield table;
        await journal.appendRows(rows);
      }
      await journal.import(batches());
    });
    for (const path of specimen.paths(/wal$/)) specimen.delete(path);
    expect((await specimen.delete('MANIFEST').repairAndCheck()).contents.rows).toEqual(specimen.rows);
  });

  test('after an earlier repair, with its lost ranges and progress', async () => {
    const specimen = sound.copy();
    const entry = layout.appends[2];
    await spoil(specimen, entry.path, entry).repair();
    await expectRebuilt(specimen);
  });
});

test('a manifest from an old backup costs no row that other files hold', async () => {
  const old = await checkpointed(1);
  const specimen = old.copy();
  await specimen.write(async (journal) => {
    for (const _ of range(0, 3)) await specimen.append(journal, 2, 'a');
    await journal.compact();
    await specimen.append(journal, 2, 'a');
  });
  for (const path of old.paths(/MANIFEST|catalog/)) specimen.set(path, old.get(path));
  expect((await specimen.repairAndCheck()).contents).toMatchObject({ rows: specimen.rows, sources: specimen.sources });
});

test.each([0, 1])('a manifest from before an import and %i appends is found out, and all is saved', async (appends) => {
  const specimen = await checkpointed(1);
  const backup = specimen.get('MANIFEST');
  await specimen.write(async (journal) => {
    const [rows, options] = specimen.next(4, 'a');
    await journal.import(tableFromJSON(rows), options);
    if (appends > 0) await specimen.append(journal, 1, 'a');
  });
  const before = specimen.set('MANIFEST', backup).snapshot();
  await expect(specimen.open()).rejects.toMatchObject({
    code: 'CORRUPT',
    message: expect.stringMatching(/MANIFEST.*from 4 up to 8/),
  });
  expect(specimen.snapshot()).toEqual(before);
  const { contents, report } = await specimen.repairAndCheck();
  expect(contents).toMatchObject({ rows: specimen.rows, sources: specimen.sources, watermark: 7 + appends });
  expect(report).toMatchObject({ lostRanges: [], lostSequences: [], progressCertain: false });
});

test.each([true, false])('a lost manifest gets the last time column, with a checkpoint: %s', async (hasCheckpoint) => {
  const specimen = new Specimen({ segmentBytes: 2 ** 20 });
  const progress = { source: { id: 'early', sequence: 0 } };
  await specimen.write((journal) => journal.append(null, progress), { timeColumn: undefined });
  await specimen.write(async (journal) => {
    await specimen.append(journal, 2);
    if (hasCheckpoint) await journal.checkpoint();
  });
  await specimen.delete('MANIFEST').repair();
  const journal = await specimen.open({ readOnly: true });
  expect(journal.stats()).toMatchObject({ timeColumn: 'time', rows: 2 });
  await journal.close();
});

test("another journal's manifest leads to no deletion", async () => {
  const specimen = sound.copy().set('MANIFEST', (await logSpecimen(0)).get('MANIFEST'));
  const before = specimen.snapshot();
  expect(await specimen.repair()).toMatchObject({ endCertain: false });
  specimen.expectKept(before);
});

test('several faults at once, in a closed or a crashed journal, never give other rows', async () => {
  const crashed = sound.copy();
  const journal = await crashed.open();
  for (const id of ['a', 'b', 'a']) await crashed.append(journal, 2, id);
  await forSeeds(15, async (random) => {
    const specimen = random.pick([sound, crashed]).copy();
    for (const _ of range(0, random.int(2, 4))) {
      const path = random.pick(specimen.paths());
      const bytes = specimen.get(path);
      const from = random.int(0, bytes.length);
      const to = Math.min(bytes.length, from + random.pick([1, 64, 512]));
      random.pick([
        () => specimen.delete(path),
        () => specimen.cut(path, from),
        () => specimen.set(path, bytes.fill(0, from, to)),
        () => specimen.set(path, bytes.fill(random.int(1, 255), from, to)),
      ])();
    }
    // What is left may be a torn tail, or damage to bytes that nothing reads.
    if ((await specimen.verify()).ok) return;
    // The tail of a crashed journal can vanish without a trace.
    await specimen.repairAndCheck({ isEndKnown: specimen.rows.length === sound.rows.length });
  });
});

describe('after a repair', () => {
  const LOST = [
    { from: 2, to: 4 },
    { from: 12, to: 14 },
  ];
  let repaired: Specimen;

  beforeAll(async () => {
    const [file] = layout.checkpoints;
    const entry = layout.appends[3];
    repaired = spoil(spoil(sound.copy(), file.path, file.blocks[1]), entry.path, entry);
    await repaired.repair();
  });

  test('a second one has nothing to do, and a later one reports only what it lost itself', async () => {
    const specimen = repaired.copy();
    expect((await specimen.repair()).repaired).toBe(false);
    const [file] = specimen.layout().checkpoints;
    const { report, contents } = await specimen.delete(file.path).repairAndCheck();
    expect(report).toMatchObject({ lostRanges: [{ from: 0, to: 2 }], movedTo: `${ROOT}/damaged/2` });
    expect(contents.lostRanges).toEqual([{ from: 0, to: 4 }, LOST[1]]);
  });

  test('stats name the lost ranges, and every read steps over them', async () => {
    const journal = await repaired.copy().open({ readOnly: true });
    expect(journal.stats()).toMatchObject({ lostRanges: LOST, rows: 10, endOffset: 14 });
    for (const order of ['append', 'time']) {
      for (const from of range(0, 14)) {
        const to = Math.min(14, from + 3);
        const expected = repaired.rowsWithin({ startOffset: from, endOffset: to, lostRanges: LOST });
        expect(plainRows(await journal.read({ from, to, order }).toTable())).toEqual(expected);
      }
    }
    await journal.close();
  });

  test('a subscriber in a lost range goes on at the next row, at its true offset', async () => {
    const specimen = repaired.copy();
    await specimen.write(async (journal) => {
      await specimen.append(journal, 1);
      const seen = [];
      for await (const { batch, offset } of journal.subscribe({ cursor: 'reader' })) {
        seen.push(...plainRows(batch).map(([time], row) => [offset + row, time]));
        if (offset === 14) break;
      }
      expect(seen).toEqual([...range(4, 12), 14].map((offset) => [offset, offset]));
    });
  });

  test('compaction keeps the lost ranges, and truncation drops them with the rows after', async () => {
    const specimen = repaired.copy();
    await specimen.write((journal) => specimen.append(journal, 2).then(() => journal.compact()));
    const compacted = await specimen.contents();
    expect(compacted).toMatchObject({ lostRanges: LOST, rows: specimen.rowsWithin(compacted) });
    for (const offset of range(0, 17)) {
      const truncated = await specimen.copy().write((journal) => journal.truncate(offset));
      const contents = await truncated.contents();
      expect(contents.startOffset).toBeLessThanOrEqual(offset);
      expect(offsetsIn(contents.lostRanges)).toEqual(offsetsIn(LOST).filter((each) => each >= contents.startOffset));
      expect(contents.rows).toEqual(specimen.rowsWithin(contents));
    }
  });
});

describe.each([
  ['with its manifest', (specimen: Specimen) => specimen],
  ['without a manifest', (specimen: Specimen) => specimen.flip('MANIFEST', 40)],
])('a repair of a journal %s', (_, alsoDamage) => {
  let damaged: Specimen;
  let expected;

  beforeAll(async () => {
    const [file] = layout.checkpoints;
    const [entry] = layout.appends.slice(1);
    damaged = alsoDamage(spoil(spoil(sound.copy(), file.path, file.blocks[0]), entry.path, entry));
    damaged.flip(sound.paths(/cursor$/)[0]!, 20);
    expected = await damaged.copy().repairAndCheck();
  });

  async function expectFinishable(specimen: Specimen) {
    const before = damaged.snapshot();
    specimen.expectKept(before);
    const { repaired, badEntries, lostSequences } = await specimen.repair();
    expect(await specimen.contents({ readOnly: false })).toEqual(expected.contents);
    specimen.expectKept(before);
    const told = repaired && badEntries > 0 ? { lostSequences } : JSON.parse(specimen.get('damaged/1/report.json'));
    expect(told.lostSequences).toEqual(expected.report.lostSequences);
  }

  test('is finished by the next one after a power cut at any step', async () => {
    const specimen = damaged.copy();
    const cuts = [];
    specimen.disk.onStep = ({ kind }) => {
      // The disk is the same before a step that only looks as before the next that does more.
      if (['read', 'size', 'list', 'close'].includes(kind) || (kind === 'open' && !process.env.EXHAUSTIVE)) return;
      for (const probability of process.env.EXHAUSTIVE ? [0, 0.3, 0.5, 0.8, 1] : [0.5])
        cuts.push(specimen.disk.powerCut(probability));
    };
    await specimen.repair();
    expect(cuts.length).toBeGreaterThan(40);
    for (const disk of cuts) await expectFinishable(damaged.copy(disk));
    expect(await damaged.copy(specimen.disk.powerCut(0)).contents()).toEqual(expected.contents);
  });

  test('gives up no row for a failed read or write', async () => {
    const counted = damaged.copy();
    let steps = 0;
    counted.disk.onStep = () => void steps++;
    await counted.repair();
    expect(steps).toBeGreaterThan(200);
    for (let step = 0; step < steps; step += process.env.EXHAUSTIVE ? 1 : 31) {
      const specimen = damaged.copy();
      specimen.disk.failAt(step, step % 2 ? 'EIO' : 'ENOSPC');
      const { code = 'none' } = await specimen.repair().catch((error) => error);
      expect(['none', 'IO_FAILED', 'DISK_FULL']).toContain(code);
      await expectFinishable(damaged.copy(specimen.disk.kill()));
    }
  });
});
