import { CONTENDERS, type ContenderName } from '../contenders/index.ts';
import { type Load, Pool } from '../data/batches.ts';
import { checkRows } from '../data/check.ts';
import { type AppendRun, type Duration, Writers } from '../measure/appends.ts';
import { atLeast, figure, NOT_MEASURED, ratio, samplesOf, type Table } from '../report/figure.ts';
import { isolated } from '../system/isolate.ts';
import { inTurn, labelOf, type Scenario, type Settings } from './scenario.ts';
import { bestPeer, type Speeds, shownIn, speedCell } from './speeds.ts';

/** The loads, each with the journal's target rate as a multiple of the raw writer's rate and of the best peer's. */
const TARGETS = [
  { rows: 10, writers: 1, raw: 1.2, peer: 1, isBlockingAgainstPeers: true },
  { rows: 10, writers: 64, raw: 0.7, peer: 1.6 },
  { rows: 1000, writers: 1, raw: 1, peer: 1.5 },
  { rows: 1000, writers: 64, raw: 0.55, peer: 1.2 },
  { rows: 65_536, writers: 1, raw: 0.6, peer: 1.3 },
  { rows: 65_536, writers: 4, raw: 0.8, peer: 1.8 },
];
const JOURNALS: readonly ContenderName[] = ['journal', 'journal-blocking'];

interface Comparison {
  readonly load: Load;
  readonly runs: ReadonlyMap<ContenderName, AppendRun[]>;
  readonly rates: Speeds;
}

const targetsOf = (load: Load) => TARGETS.find(({ rows, writers }) => rows === load.rows && writers === load.writers);

const measure = isolated(
  'append',
  async (job: { name: ContenderName; directory: string; load: Load; duration: Duration }) => {
    const pool = new Pool(job.load);
    const store = await CONTENDERS[job.name].open(job.directory, pool);
    const writers = new Writers(store, pool, job.load.writers);
    await writers.warmUp(job.duration);
    const run = await writers.time(job.duration);
    await checkRows(store.scan(), writers.rows, pool.rowAt);
    await store.close();
    return run;
  },
);

async function compare(settings: Settings, load: Load): Promise<Comparison> {
  const hasBlocking = targetsOf(load)?.isBlockingAgainstPeers || !settings.contenders.includes('journal');
  const names = settings.contenders.filter((name) => name !== 'journal-blocking' || hasBlocking);
  const onStep = (step: string) => settings.onStep(`${labelOf(load)}, ${step}`);
  const runs = await inTurn({ ...settings, onStep }, names, (name, directory) => {
    const seconds = settings.duration.seconds * (name === 'raw' || JOURNALS.includes(name) ? 2 : 1);
    return measure({ name, directory, load, duration: { ...settings.duration, seconds } });
  });
  return {
    load,
    runs: new Map(names.map((name, at) => [name, runs[at]!])),
    rates: new Map(names.map((name, at) => [name, samplesOf(runs[at]!, 'perSecond')])),
  };
}

/** The chart is drawn from this table. */
function rateTable(comparisons: readonly Comparison[], settings: Settings): Table {
  const ratesByLoad = comparisons.map(({ rates }) => rates);
  return {
    title: 'Appends a second',
    columns: ['Rows × writers', ...comparisons.map(({ load }) => labelOf(load))],
    rows: shownIn(ratesByLoad, settings).map((name) => [
      CONTENDERS[name].label,
      ...ratesByLoad.map((rates) => speedCell(rates, name, settings)),
    ]),
  };
}

function journalRows(comparisons: readonly Comparison[]) {
  return comparisons.flatMap((comparison) =>
    JOURNALS.filter((name) => comparison.runs.has(name)).map((name) => {
      const isBlocking = name === 'journal-blocking';
      const label = labelOf(comparison.load) + (isBlocking ? ", `durability: 'blocking'`" : '');
      return { ...comparison, name, isBlocking, label };
    }),
  );
}

function ratioTable(comparisons: readonly Comparison[]): Table {
  return {
    title: 'Append rate against the others',
    columns: ['Rows × writers', 'Against raw', 'Best peer', 'Against the best peer'],
    rows: journalRows(comparisons).map(({ load, rates, name, isBlocking, label }) => {
      const targets = targetsOf(load);
      const best = bestPeer(rates);
      const rawTarget = targets && !isBlocking ? atLeast(targets.raw) : undefined;
      const peerTarget = targets && isBlocking === !!targets.isBlockingAgainstPeers ? atLeast(targets.peer) : undefined;
      return [
        label,
        ratio(rates.get(name), rates.get('raw'), rawTarget),
        best ? CONTENDERS[best].label : NOT_MEASURED,
        ratio(rates.get(name), best && rates.get(best), peerTarget),
      ];
    }),
  };
}

function latencyTable(comparisons: readonly Comparison[]): Table {
  return {
    title: 'Append latency',
    columns: ['Rows × writers', 'Contender', 'p50', 'p99', 'p99.9'],
    rows: comparisons.flatMap(({ load, runs, rates }) =>
      [...runs]
        .filter(([name]) => [...JOURNALS, 'raw', bestPeer(rates)].includes(name))
        .map(([name, own]) => {
          const latencies = own.map((run) => run.latency);
          const cells = (['p50', 'p99', 'p999'] as const).map((key) => figure(samplesOf(latencies, key), 'ms'));
          return [labelOf(load), CONTENDERS[name].label, ...cells] as const;
        }),
    ),
  };
}

function writeTable(comparisons: readonly Comparison[]): Table {
  return {
    title: 'Checkpoints, and bytes written per byte of Arrow data appended',
    columns: ['Rows × writers', 'Checkpoints in a round', 'Written by the journal', 'Written to the device'],
    rows: journalRows(comparisons).map(({ runs, name, label }) => [
      label,
      figure(samplesOf(runs.get(name)!, 'checkpoints')),
      figure(samplesOf(runs.get(name)!, 'written'), '×'),
      figure(samplesOf(runs.get(name)!, 'writtenToDevice'), '×'),
    ]),
  };
}

export const append: Scenario = {
  summary: 'durable appends against raw writes and the peers; latency; bytes written',
  usesPeers: true,
  method:
    'Each writer waits for its append to be synced before it makes the next. Every contender commits the appends ' +
    'that are waiting at the same time as one group. A batch has five columns: two Int64, a Float64, a Utf8 and a ' +
    'dictionary of 16 values. Batches are built beforehand, share no buffers, and are reused in a cycle. Contenders ' +
    'that store rows get plain values that were built beforehand, and those that store blobs pay for `tableToIPC`. ' +
    'LanceDB does not sync, so the benchmark syncs its new files for it. The journal uses its default options, and ' +
    'is timed until every row is in a checkpoint. Afterwards, all rows are read back and checked.',
  async run(settings) {
    const comparisons: Comparison[] = [];
    for (const load of settings.loads ?? TARGETS) comparisons.push(await compare(settings, load));
    return [
      rateTable(comparisons, settings),
      ratioTable(comparisons),
      latencyTable(comparisons),
      writeTable(comparisons),
    ];
  },
};
