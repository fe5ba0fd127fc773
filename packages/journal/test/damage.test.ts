import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkFile } from '../src/checkpoint/check.ts';
import { CheckpointStore } from '../src/checkpoint/store.ts';
import { Directory } from '../src/io/directory.ts';
import { envelopeChecksum, segmentPath, tailChecksum } from './damage/page-reader.ts';
import { closedSpecimen, logSpecimen, offsetsIn, ROOT, range, type Specimen } from './damage/specimen.ts';

/** Each flipped byte meets the first check that looks at it. The others take a sample, unless EXHAUSTIVE is set. */
const isSampled = (position: number, stride: number) => Boolean(process.env.EXHAUSTIVE) || position % stride === 0;
const TIMEOUT_MS = 3_600_000;

let sound: Specimen;
let layout;
let whole;

beforeAll(async () => {
  sound = await closedSpecimen();
  layout = sound.layout();
  whole = await sound.contents();
});

const holds = (position: number) => (part) => position >= part.position && position < part.end;
const offsetsOf = ({ offset, rows }) => range(offset, offset + rows);

/** The entries before the manifest's WAL offset are in checkpoints, and nothing reads them. */
function isLive(path: string, position: number): boolean {
  const { segment, position: start } = layout.head.wal;
  return path !== segmentPath(segment) || position < 32 || position >= start;
}

/** The offsets that need a byte. */
function offsetsAt(path: string, position: number): number[] {
  const file = layout.checkpoints.find((each) => each.path === path);
  if (file?.dictionaries.some(holds(position))) return range(file.start, file.end);
  const part = (file?.blocks ?? layout.appends.filter((entry) => entry.path === path)).find(holds(position));
  return part ? offsetsOf(part) : [];
}

function offsetsFrom(path: string, position: number): number[] {
  return [...new Set(range(position, sound.get(path).length).flatMap((at) => offsetsAt(path, at)))];
}

/** Opens and reads all. It gives everything as it was, or CORRUPT with the file and, for rows, their offsets. */
async function expectRightOrCorrupt(damaged: Specimen, path: string, readOnly: boolean, offsets: number[]) {
  const size = damaged.disk.usedBytes;
  const steps = new Set();
  damaged.disk.onStep = ({ kind }) => void steps.add(kind);
  const result = await damaged.contents({ readOnly }).catch((error) => error);
  assert(!steps.has('remove') && !steps.has('write') && damaged.disk.usedBytes === size, 'It changed the files.');
  if (!(result instanceof Error)) return assert.deepEqual([result, offsets], [whole, []]);
  const { code, message } = result;
  assert(code === 'CORRUPT' && message.startsWith(`${ROOT}/${path} is damaged`), message);
  const [, from, to = Infinity] = /offsets from (\d+) (?:on|up to (\d+))/.exec(message) ?? [];
  assert(offsets.length === 0 || (Number(from) <= offsets[0] && Number(to) > offsets[0]), message);
}

async function expectFound(damaged: Specimen, path: string, isExpected = true) {
  const { ok, problems } = await damaged.verify();
  if (ok === isExpected || problems.some(({ file }) => file !== `${ROOT}/${path}`))
    expect.fail(`verify gave ${JSON.stringify(problems)}`);
}

/** Reads the one checkpoint, as `verify` and every read do, without opening the journal. */
async function expectCaughtByReader({ environment }: Specimen, path: string, offsets: number[]) {
  const file = layout.checkpoints.find((each) => each.path === path);
  const found = await checkFile(new CheckpointStore(new Directory(ROOT, environment)), file);
  const named = offsetsIn(found.map((damage) => damage.offsets));
  assert.deepEqual(named, offsets.length > 0 ? offsets : range(file.start, file.end));
}

/** Repair loses at most `offsets`, and no progress but that of the appends in `bad`. */
async function expectRepaired(damaged: Specimen, offsets: number[], bad) {
  const { report, contents } = await damaged.repairAndCheck();
  expect(contents).toMatchObject({ startOffset: 0, endOffset: 14, lostRanges: report.lostRanges });
  expect(offsets).toEqual(expect.arrayContaining(offsetsIn(report.lostRanges)));
  expect(report.badEntries).toBe(bad.length);
  const lost = bad.flatMap(({ progress: { source } }) => (source ? `${source[0]} ${source[1]}` : []));
  const named = report.lostSequences.flatMap(({ source, from, to }) => range(from, to).map((at) => `${source} ${at}`));
  expect(lost).toEqual(expect.arrayContaining(named));
  if (report.progressCertain) expect(named.sort()).toEqual(lost.sort());
  if (lost.length === 0) expect(contents).toMatchObject({ sources: whole.sources, watermark: whole.watermark });
}

async function at(label: string, check: () => Promise<void>) {
  await check().catch((error) => {
    error.message = `${label}: ${error.message}`;
    throw error;
  });
}

test('the journal under test has every kind of file and part', () => {
  expect(whole).toMatchObject({ rows: sound.rows, sources: sound.sources, watermark: 13, cursors: [{ offset: 3 }] });
  expect(sound.paths(/catalog$/)).toHaveLength(1);
  expect(new Set(layout.appends.map(({ segment }) => segment)).size).toBeGreaterThan(2);
  expect(layout.checkpoints.map((file) => [file.compression, file.dictionaries.length, file.blocks.length])).toEqual([
    ['none', 1, 2],
    ['lz4', 1, 2],
  ]);
});

describe.each([
  ['the manifest', /^MANIFEST/, true],
  ['the catalog', /catalog$/, true],
  ['the log', /wal$/, true],
  ['a checkpoint', /arrow$/, false],
  ['a cursor', /cursor$/, false],
])('damage to %s', (_, pattern, isReadByOpening) => {
  const positions = () => sound.paths(pattern).flatMap((path) => [...sound.get(path).keys()].map((at) => [path, at]));
  const appendsIn = (path: string) => layout.appends.filter((entry) => entry.path === path);

  test('every flipped byte is found, never served, and costs a repair only its own part', {
    timeout: TIMEOUT_MS,
  }, async () => {
    for (const [path, position] of positions()) {
      await at(`${path}, byte ${position}`, async () => {
        const damaged = sound.copy().flip(path, position);
        const offsets = offsetsAt(path, position);
        const isChosen = isSampled(position, 61);
        if (isChosen || path.endsWith('.cursor')) await expectFound(damaged, path, isLive(path, position));
        if (path.endsWith('.arrow')) await expectCaughtByReader(damaged, path, offsets);
        for (const readOnly of isChosen ? [true, false] : isReadByOpening ? [position % 2 === 0] : [])
          await expectRightOrCorrupt(damaged, path, readOnly, offsets);
        if (isSampled(position, 401)) await expectRepaired(damaged, offsets, appendsIn(path).filter(holds(position)));
      });
    }
  });

  test('a file that is cut short is found, and repair saves what is left', { timeout: TIMEOUT_MS }, async () => {
    for (const [path, length] of positions()) {
      if (!isSampled(length, 149) && length !== sound.get(path).length - 1) continue;
      await at(`${path}, cut to ${length}`, async () => {
        const damaged = sound.copy().cut(path, length);
        const offsets = offsetsFrom(path, length);
        await expectFound(damaged, path);
        for (const readOnly of [true, false]) await expectRightOrCorrupt(damaged, path, readOnly, offsets);
        const bad = appendsIn(path).filter(({ end }) => end > length);
        if (isSampled(length, 149 * 4)) await expectRepaired(damaged, offsets, bad);
      });
    }
  });
});

test('a deleted file is found, and repair saves the others', async () => {
  for (const path of sound.paths(/MANIFEST|catalog|arrow|wal$/)) {
    await at(path, async () => {
      const damaged = sound.copy().delete(path);
      const offsets = offsetsFrom(path, 0);
      await expectFound(damaged, path);
      for (const readOnly of [true, false]) await expectRightOrCorrupt(damaged, path, readOnly, offsets);
      const bad = layout.appends.filter((entry) => entry.path === path);
      await expectRepaired(damaged, offsets, bad);
    });
  }
});

test('a deleted cursor is a cursor that was never committed', async () => {
  const damaged = sound.copy().delete(sound.paths(/cursor$/)[0]!);
  expect(await damaged.contents()).toEqual({ ...whole, cursors: [] });
});

test.each(['checkpoints', 'wal'])('a lost manifest is not an empty journal when only %s is left', async (left) => {
  const damaged = sound.copy();
  for (const path of sound.paths()) if (!path.startsWith(left)) damaged.delete(path);
  const before = damaged.snapshot();
  for (const readOnly of [true, false])
    await expect(damaged.open({ readOnly })).rejects.toMatchObject({ code: 'CORRUPT', file: `${ROOT}/MANIFEST` });
  expect(damaged.snapshot()).toEqual(before);
});

test('foreign files outlive opening, compaction, truncation and repair', async () => {
  const foreign = [
    'notes.txt',
    'MANIFEST.bak',
    'x.journal-tmp',
    '1.catalog',
    'wal/0000000001.wal.old',
    'wal/9.wal',
    'checkpoints/export.arrow',
    'checkpoints/.DS_Store',
    'cursors/mine.cursor',
  ];
  const specimen = sound.copy();
  for (const path of foreign) specimen.set(path, Buffer.from(path));
  expect((await specimen.verify()).ok).toBe(true);
  await specimen.write((journal) => journal.compact().then(() => journal.truncate(10)));
  await specimen.delete('MANIFEST').repairAndCheck();
  expect(foreign.map((path) => specimen.get(path).toString())).toEqual(foreign);
});

describe('a newer format version', () => {
  async function expectRefused(newer: Specimen, attempts) {
    const before = newer.snapshot();
    for (const attempt of attempts) {
      const error = await attempt().catch((each) => each);
      expect(error).toMatchObject({ code: 'UNSUPPORTED_FORMAT', message: expect.stringMatching(/version 3.*Upgrade/) });
    }
    expect(newer.snapshot()).toEqual(before);
  }
  const everyWay = (newer: Specimen) => [
    () => newer.contents({ readOnly: false }),
    () => newer.contents(),
    () => newer.verify(),
    () => newer.repair(),
  ];
  function withNewerSegment(): Specimen {
    const { path } = layout.entries.at(-1);
    const bytes = sound.get(path);
    bytes.writeUInt32LE(3, 4);
    bytes.writeUInt32LE(crc32(bytes.subarray(0, 28)), 28);
    return sound.copy().set(path, bytes);
  }

  test('is refused in the manifest, whatever its content', async () => {
    const bytes = Buffer.concat([sound.get('MANIFEST').subarray(0, 16), Buffer.from('not JSON')]);
    bytes.writeUInt32LE(3, 8);
    bytes.writeUInt32LE(envelopeChecksum(bytes), 12);
    const newer = sound.copy().set('MANIFEST', bytes);
    await expectRefused(newer, everyWay(newer));
  });

  test('is refused in a segment', async () => {
    const newer = withNewerSegment();
    await expectRefused(newer, everyWay(newer));
  });

  test('is refused in a footer', async () => {
    const { path, name, tailBytes } = layout.checkpoints[0];
    const bytes = sound.get(path);
    const tail = bytes.subarray(-tailBytes);
    tail.write('{"version":3', tail.indexOf('{"version":2'));
    const { checksum, digitsAt } = tailChecksum(tail);
    const digits = checksum.toString(16).padStart(8, '0');
    tail.write(digits, digitsAt);
    const newer = sound.copy().delete('MANIFEST').delete(path);
    newer.set(`checkpoints/${name.slice(0, 34)}${digits}.arrow`, bytes);
    await expectRefused(newer, [() => newer.verify(), () => newer.repair()]);
  });

  test('is not taken for damage by a repair without a manifest', async () => {
    const newer = withNewerSegment().delete('MANIFEST');
    await expectRefused(newer, [() => newer.repair()]);
  });
});

describe('in a journal that crashed', () => {
  async function crashed(): Promise<Specimen> {
    const specimen = await logSpecimen(0);
    const journal = await specimen.open();
    for (const _ of range(0, 3)) await specimen.append(journal, 2, 'a');
    return specimen.copy();
  }

  test('an entry that a later one vouches for is damage', async () => {
    const specimen = await crashed();
    const { path, end } = specimen.layout().appends[1];
    for (const readOnly of [true, false]) {
      const opening = specimen
        .copy()
        .flip(path, end - 1)
        .open({ readOnly });
      await expect(opening).rejects.toThrow(/offsets from 2 up to 4/);
    }
  });

  test('the last group cannot be told from a torn write', async () => {
    const specimen = await crashed();
    const { path, end } = specimen.layout().appends[2];
    expect((await specimen.flip(path, end - 1).verify()).ok).toBe(true);
    expect((await specimen.contents({ readOnly: false })).rows).toEqual(specimen.rows.slice(0, 4));
  });
});
