import { isDeepStrictEqual } from 'node:util';
import { Dictionary, Field, Float64, Int8, Schema, Utf8 } from 'apache-arrow';
import { expect } from 'vitest';
import { openJournalIn } from '../../src/handle/journal.ts';
import { nodeEnvironment } from '../../src/io/environment.ts';
import { repairJournalIn } from '../../src/repair/repair.ts';
import { verifyJournalIn } from '../../src/repair/verify.ts';
import { ManualClock } from '../simulation/clock.ts';
import { SimulatedDisk } from '../simulation/disk.ts';
import { readCheckpoint, readEntries, readManifest } from './page-reader.ts';

export const ROOT = '/journal';
export const SCHEMA = new Schema([
  new Field('time', new Float64(), false),
  new Field('tag', new Dictionary(new Utf8(), new Int8()), false),
]);
const SIZES = { ...nodeEnvironment.sizes, segmentBytes: 1000, blockRows: 2, recentEditBytes: 500 };

export const range = (from: number, to: number) => Array.from({ length: to - from }, (_, at) => from + at);
export const offsetsIn = (ranges) => ranges.flatMap(({ from, to }) => range(from, to));

export function plainRows(batch) {
  const columns = ['time', 'tag', 'note'].map((name) => batch.getChild(name));
  return range(0, batch.numRows).map((row) => columns.map((column) => column?.get(row) ?? null));
}

/** A journal on a simulated disk, beside a plain model of it. The time of each row is its offset. */
export class Specimen {
  disk = new SimulatedDisk();
  sizes;
  /** By offset. */
  rows = [];
  sources = {};
  watermark;
  hasNotes = false;

  constructor(sizes = {}) {
    this.sizes = { ...SIZES, ...sizes };
  }

  get environment() {
    return { fs: this.disk, clock: new ManualClock(), sizes: this.sizes };
  }

  /** The same model on another disk: by default this one, as a kill would leave it. */
  copy(disk = this.disk.clone()): Specimen {
    return Object.assign(new Specimen(), this, { disk, rows: [...this.rows], sources: { ...this.sources } });
  }

  open(options = {}) {
    return openJournalIn(this.environment, ROOT, options);
  }

  /** Runs `work` on a writer, and closes that. */
  async write(work, options = {}): Promise<this> {
    const journal = await this.open({ schema: SCHEMA, timeColumn: 'time', evolveSchema: true, ...options });
    await work(journal);
    await journal.close();
    return this;
  }

  /** Takes rows and progress into the model, and returns the arguments that append them. */
  next(count: number, id?: string) {
    const rows = range(this.rows.length, this.rows.length + count).map((time) => ({
      time,
      tag: `t${time % 3}`,
      ...(this.hasNotes && { note: `n${time}` }),
    }));
    this.rows.push(...rows.map(({ time, tag, note }) => [time, tag, note ?? null]));
    if (id === undefined) return [rows, {}] as const;
    this.sources[id] = { id, sequence: (this.sources[id]?.sequence ?? -1) + 1, state: this.rows.length, done: false };
    this.watermark = this.rows.length - 1;
    return [rows, { source: this.sources[id], watermark: this.watermark }] as const;
  }

  append(journal, count: number, id?: string) {
    return journal.appendRows(...this.next(count, id));
  }

  verify(options?) {
    return verifyJournalIn(this.environment, ROOT, options);
  }

  repair(options?) {
    return repairJournalIn(this.environment, ROOT, options);
  }

  /** Paths are within the journal, here and below. */
  paths(pattern = /./): string[] {
    const paths = this.disk.paths(ROOT).map((path) => path.slice(ROOT.length + 1));
    return paths.filter((path) => !['LOCK', '.writer'].includes(path) && pattern.test(path));
  }

  get(path: string): Buffer {
    return Buffer.from(this.disk.getBytes(`${ROOT}/${path}`));
  }

  set(path: string, bytes: Uint8Array): this {
    this.disk.setBytes(`${ROOT}/${path}`, bytes);
    return this;
  }

  flip(path: string, position: number, mask = 1 << (position % 8)): this {
    const bytes = this.get(path);
    bytes[position] ^= mask;
    return this.set(path, bytes);
  }

  cut(path: string, length: number): this {
    return this.set(path, this.get(path).subarray(0, length));
  }

  delete(path: string): this {
    this.disk.delete(`${ROOT}/${path}`);
    return this;
  }

  /** Every file, to compare. */
  snapshot(): Record<string, string> {
    return Object.fromEntries(this.paths().map((path) => [path, this.get(path).toString('latin1')]));
  }

  /** Where everything lies, by the independent reader. */
  layout() {
    const read = (path) => this.get(path);
    const { head, files } = readManifest(read);
    const entries = readEntries(read, head);
    const checkpoints = files.map((file) => ({
      ...file,
      path: `checkpoints/${file.name}`,
      ...readCheckpoint(read, file),
    }));
    return { head, checkpoints, entries, appends: entries.filter(({ kind }) => kind === 'append') };
  }

  /** All that a user can see of the journal. */
  async contents(options = { readOnly: true }) {
    const journal = await this.open(options);
    try {
      const rows = [];
      for await (const batch of journal.read()) rows.push(...plainRows(batch));
      const { startOffset, endOffset, lostRanges, watermark } = journal.stats();
      const sources = Object.fromEntries([...journal.sources()].map((source) => [source.id, source]));
      return { rows, startOffset, endOffset, lostRanges, watermark, sources, cursors: journal.cursors() };
    } finally {
      await journal.close();
    }
  }

  /** The model's rows within the offsets that a journal says it has. */
  rowsWithin({ startOffset, endOffset, lostRanges }) {
    const lost = new Set(offsetsIn(lostRanges));
    return this.rows.slice(startOffset, endOffset).filter(([offset]) => !lost.has(offset));
  }

  /** Repairs, checks all that holds after any repair, and returns the report and the contents. */
  async repairAndCheck({ isEndKnown = true } = {}) {
    const before = this.snapshot();
    const dry = await this.repair({ dryRun: true });
    expect(isDeepStrictEqual(this.snapshot(), before), 'a dry run changes nothing').toBe(true);
    const report = await this.repair();
    expect({ ...report, repaired: false, movedTo: undefined }).toEqual(dry);
    this.expectKept(before);
    expect((await this.verify()).problems).toEqual([]);
    const contents = await this.contents();
    expect(contents.rows).toEqual(this.rowsWithin(contents));
    expect(offsetsIn(contents.lostRanges)).toEqual(expect.arrayContaining(offsetsIn(report.lostRanges)));
    if (report.endCertain && isEndKnown) expect(contents.endOffset).toBe(this.rows.length);
    await this.copy().#expectAppendable(contents);
    return { report, contents };
  }

  /** Each file of a snapshot is still there, or under `damaged`. */
  expectKept(snapshot: Record<string, string>): void {
    const now = new Set(Object.entries(this.snapshot()).map(([path, bytes]) => path.split('/').at(-1) + bytes));
    const gone = Object.keys(snapshot).filter((path) => !now.has(path.split('/').at(-1) + snapshot[path]));
    expect(gone).toEqual([]);
  }

  async #expectAppendable({ rows, endOffset }): Promise<void> {
    const journal = await this.open({ evolveSchema: true });
    expect(await journal.appendRows([{ time: 1000, tag: 'new' }])).toMatchObject({ offset: endOffset });
    const crashed = this.copy(this.disk.powerCut(0));
    await journal.close();
    expect((await crashed.contents()).rows).toEqual([...rows, [1000, 'new', null]]);
  }
}

/**
 * A plain checkpoint of offsets 0 to 4 and a compressed one of 4 to 8, each with a dictionary and two blocks. The log
 * has 8 to 14 in several segments, and evolves the schema. There are two sources, a catalog and a cursor.
 */
export async function closedSpecimen(): Promise<Specimen> {
  const specimen = new Specimen();
  for (const [compression, id] of [
    ['none', 'a'],
    ['lz4', 'b'],
  ]) {
    await specimen.write((journal) => specimen.append(journal, 4, id).then(() => journal.checkpoint()), {
      compression,
    });
  }
  return specimen.write(async (journal) => {
    specimen.hasNotes = true;
    await specimen.append(journal, 2, 'a');
    await Promise.all([specimen.append(journal, 1, 'a'), specimen.append(journal, 1)]);
    await specimen.append(journal, 2, 'b');
    await journal.commitCursor('reader', 3);
  });
}

/** Closed, with nothing but a log: `count` appends of two rows from the source "a", each synced by itself. */
export function logSpecimen(count: number, sizes = { segmentBytes: 2 ** 20 }): Promise<Specimen> {
  const specimen = new Specimen(sizes);
  return specimen.write(async (journal) => {
    for (const _ of range(0, count)) await specimen.append(journal, 2, 'a');
  });
}
