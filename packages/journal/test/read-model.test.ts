import { buffer } from 'node:stream/consumers';
import {
  Bool,
  DateDay,
  Decimal,
  Dictionary,
  Field,
  Float32,
  Float64,
  Int8,
  Int32,
  Int64,
  Schema,
  TimestampNanosecond,
  TimestampSecond,
  tableFromIPC,
  Uint32,
  Uint64,
  Utf8,
} from 'apache-arrow';
import { expect, test } from 'vitest';
import { forSeeds } from '../../ipc/test/support/random.ts';
import { SimulatedDisk } from './simulation/disk.ts';
import { range, SMALL, workbench } from './support/workbench.ts';

/** Each maps a small integer to a value of its type, keeping the order and reaching for the awkward values. */
const TIMES = [
  [new TimestampNanosecond(), (tick) => 1_700_000_000_000_000_000n + BigInt(tick)],
  [new TimestampSecond('UTC'), (tick) => BigInt(tick)],
  [new DateDay(), (tick) => BigInt(tick)],
  [new Int64(), (tick) => BigInt(tick) * 2n ** 30n],
  [new Uint64(), (tick) => 2n ** 63n + BigInt(tick)],
  [new Int32(), (tick) => tick],
  [new Uint32(), (tick) => 2 ** 31 + tick],
  [new Float64(), (tick) => (tick === 0 ? -0 : tick / 3)],
  [new Float32(), (tick) => tick / 4],
];

/** Each gives a value, and what it sorts as. */
const TIES = [
  [new Utf8(), (pick) => ['', 'a', 'ab', 'b', '\uff5e', '😀'][pick]],
  [new Dictionary(new Utf8(), new Int8()), (pick) => `word ${pick}`],
  [new Int64(), (pick) => BigInt(pick - 3) * 2n ** 40n],
  [new Float64(), (pick) => [Number.NEGATIVE_INFINITY, -1.5, 0, 2, Number.POSITIVE_INFINITY, Number.NaN][pick]],
  [
    new Decimal(2, 30),
    (pick) => ['-99999999999999999999.00', '-0.01', '0.00', '0.01', '42949672.96', '99999999999999999999.00'][pick],
  ],
  [new Bool(), (pick) => pick > 0, 1],
];
const NULLS_LAST = 99;

class Model {
  rows = [];
  start = 0;
  hasExtra = false;

  constructor(random, bench) {
    Object.assign(this, { random, bench });
    [this.timeType, this.timeOf] = random.pick(TIMES);
    this.ties = range(0, random.pick([0, 0, 1, 2])).map(() => random.pick(TIES));
    this.lateness = random.pick([0, 0, 0.02, 0.3, 1]);
    this.pace = random.pick([0, 0.1, 1]);
    this.tick = -50;
  }

  async open() {
    const { random } = this;
    await Promise.all([this.journal?.close(), this.reader?.close()]);
    const tieFields = this.ties.map(([type], at) => new Field(`tie${at}`, type, true));
    const memory = { maxBufferedBytes: random.pick([4000, 30_000, 2 ** 27]) };
    this.journal = await this.bench.open({
      schema: new Schema([
        new Field('n', new Int32()),
        new Field('label', new Dictionary(new Utf8(), new Int8())),
        new Field('time', this.timeType),
        ...tieFields,
      ]),
      timeColumn: 'time',
      tieBreakers: tieFields.map(({ name }) => name),
      evolveSchema: true,
      checkpoint: { rows: random.pick([20, 100, 10_000]) },
      ...memory,
    });
    this.reader = await this.bench.open({ readOnly: true, ...memory });
  }

  async append() {
    const { random } = this;
    this.hasExtra ||= random.chance(0.05);
    const objects = range(0, random.pick([1, 5, 20, 70])).map(() => {
      if (random.chance(this.pace)) this.tick++;
      const tick = this.tick - (random.chance(this.lateness) ? random.int(0, random.pick([5, 300])) : 0);
      const picks = this.ties.map(([, , most = 5]) => (random.chance(0.1) ? NULLS_LAST : random.int(0, most)));
      const n = this.rows.length;
      const row = { n, label: `label ${(n * 7) % 400}`, extra: this.hasExtra ? n / 2 : null };
      this.rows.push({ ...row, tick, picks });
      const ties = picks.map((pick, at) => [`tie${at}`, pick === NULLS_LAST ? null : this.ties[at][1](pick)]);
      return {
        n,
        label: row.label,
        time: this.timeOf(tick),
        ...Object.fromEntries(ties),
        ...(this.hasExtra && { extra: row.extra }),
      };
    });
    await this.journal.appendRows(objects);
  }

  async disturb() {
    const { random, journal } = this;
    const choice = random.int(0, 19);
    if (choice < 3) await journal.checkpoint();
    else if (choice === 3) await journal.compact();
    else if (choice === 4) await this.open();
    else if (choice === 5) await journal.truncate(random.int(0, this.rows.length >> 1));
    this.start = this.journal.stats().startOffset;
  }

  expected({ from = this.start, to = Number.POSITIVE_INFINITY, order }, since, until) {
    const rows = this.rows.filter(({ n, tick }) => n >= from && n < to && !(tick < since) && !(tick >= until));
    const byTies = (a, b) => a.picks.reduce((found, pick, at) => found || pick - b.picks[at], 0);
    return order === 'time' ? rows.sort((a, b) => a.tick - b.tick || byTies(a, b) || a.n - b.n) : rows;
  }

  async check() {
    const { random } = this;
    const maybe = (make) => (random.chance(0.4) ? make() : undefined);
    const offset = () => random.int(this.start, this.rows.length + 2);
    const [since, until] = [0, 1].map(() => maybe(() => random.pick(this.rows).tick + random.int(-1, 1)));
    const columns = maybe(() =>
      random.pick([['n'], ['label', 'n'], ['time', 'n'], this.hasExtra ? ['extra', 'n'] : ['n', 'time']]),
    );
    const time = (tick) => (tick === undefined ? undefined : this.timeOf(tick));
    const options = {
      from: maybe(offset),
      to: maybe(offset),
      order: random.pick(['append', 'time', 'time']),
      columns,
      since: time(since),
      until: time(until),
    };
    const expected = this.expected(options, since, until);
    const scan = random.pick([this.journal, this.reader]).read(options);
    const table = random.chance(0.7) ? await scan.toTable() : tableFromIPC(await buffer(scan.toIPC()));
    expect(table.schema.names).toEqual(columns ?? this.journal.schema.names);
    for (const name of ['n', 'label', 'extra'].filter((each) => table.schema.names.includes(each))) {
      expect([...table.getChild(name)].join(), name).toBe(expected.map((row) => row[name]).join());
    }
  }
}

test('random reads of random histories agree with a plain model', async () => {
  let spills = 0;
  await forSeeds(40, async (random, seed) => {
    const bench = workbench({ sizes: SMALL, fs: new SimulatedDisk(seed), isClockStill: true });
    const model = new Model(random, bench);
    await model.open();
    for (let step = 0; step < 25; step++) {
      await model.append();
      await model.disturb();
      await model.check();
    }
    await Promise.all([model.journal.close(), model.reader.close()]);
    expect(bench.spy.open).toBe(0);
    spills += bench.spy.temporaries;
  });
  expect(spills).toBeGreaterThan(10);
});
