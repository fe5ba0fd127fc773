import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Table } from 'apache-arrow';
import { beforeAll, expect, test } from 'vitest';
import { streamOf, take } from '../../ipc/test/support/codec.ts';
import { giveFlechetteCodecs, readWithFlechette } from '../../ipc/test/support/flechette.ts';
import { fileOf } from '../../ipc/test/support/messages.ts';
import { plainRows, plainSchema, randomBatch, randomSchema } from '../../ipc/test/support/model.ts';
import { forSeeds, type Random } from '../../ipc/test/support/random.ts';
import { openJournal } from '../src/public.ts';

/** A journal of a random schema, beside the plain rows that it must hold. */
class History {
  journal;
  readonly rows = [];
  readonly schema;
  readonly random: Random;
  readonly directory: string;

  constructor(random: Random, directory: string) {
    this.random = random;
    this.directory = directory;
    this.schema = randomSchema(random);
  }

  async reopen() {
    const { random } = this;
    await this.journal?.close();
    this.journal = await openJournal(this.directory, {
      ...(random.chance(0.3) && { schema: this.schema }),
      ...(random.chance(0.5) && { checkpoint: { rows: random.int(5, 40) } }),
      compression: random.pick(['none', 'lz4', 'zstd']),
      durability: 'relaxed',
    });
  }

  async input() {
    const { random } = this;
    const sample = () => randomBatch(random, this.schema, random.pick([0, 1, 3, 8, 20]));
    if (random.chance(0.5)) {
      const { batch, rows } = sample();
      return {
        data: random.chance(0.7) ? batch : await fileOf(take(batch), random.pick([undefined, 'lz4', 'zstd'])),
        rows,
      };
    }
    const samples = [sample(), sample(), sample()];
    const table = new Table(samples.map(({ batch }) => batch));
    return {
      data: random.chance(0.5) ? table : await streamOf(take(table)),
      rows: samples.flatMap(({ rows }) => rows),
    };
  }

  /** One to three appends, none of which waits for another. */
  async append() {
    const inputs = [];
    for (let count = this.random.int(1, 3); count > 0; count--) inputs.push(await this.input());
    const results = await Promise.all(inputs.map(({ data }) => this.journal.append(data)));
    for (const [at, { rows }] of inputs.entries()) {
      expect(results[at]).toMatchObject({ offset: this.rows.length, rows: rows.length });
      this.rows.push(...rows);
    }
  }

  async expectRange(from: number, to: number) {
    const expected = { schema: plainSchema(this.schema), rows: this.rows.slice(from, to) };
    const read = () => this.journal.read({ from, to });
    const table = await read().toTable();
    expect({ schema: plainSchema(table.schema), rows: plainRows(table) }, 'toTable').toEqual(expected);
    expect(readWithFlechette(await buffer(read().toIPC())), 'toIPC').toEqual(expected);
    const batches = [];
    for await (const batch of read()) batches.push(batch);
    expect(plainRows(batches), 'batches').toEqual(expected.rows);
  }

  read() {
    const from = this.random.int(0, this.rows.length);
    return this.expectRange(from, this.random.int(from, this.rows.length));
  }

  async expectFiles() {
    const folder = join(this.directory, 'checkpoints');
    const names = this.rows.length > 0 ? (await readdir(folder)).filter((name) => name.endsWith('.arrow')).sort() : [];
    const files = await Promise.all(names.map(async (name) => readWithFlechette(await readFile(join(folder, name)))));
    for (const file of files) expect(file.schema).toEqual(plainSchema(this.schema));
    expect(
      files.flatMap((file) => file.rows),
      'checkpoint files',
    ).toEqual(this.rows);
  }

  async run() {
    const steps = [
      () => this.append(),
      () => this.append(),
      () => this.read(),
      () => this.reopen(),
      () => this.journal.checkpoint(),
      () => this.journal.compact(),
    ];
    await this.reopen();
    await this.append();
    for (let step = 0; step < 10; step++) await this.random.pick(steps)();
    await this.expectRange(0, this.rows.length);
    await this.journal.checkpoint();
    await this.reopen();
    await this.read();
    await this.journal.close();
    await this.expectFiles();
  }
}

beforeAll(giveFlechetteCodecs);

test('random schemas, appends, checkpoints, compactions and reopens agree with a plain model', () =>
  forSeeds(20, async (random) => {
    const history = new History(random, await mkdtemp(join(tmpdir(), 'arrow-journal-random-')));
    try {
      await history.run();
    } finally {
      await history.journal?.close();
      await rm(history.directory, { recursive: true });
    }
  }));
