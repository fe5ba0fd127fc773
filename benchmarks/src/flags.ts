import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { CONTENDER_NAMES, type ContenderName, isPeer } from './contenders/index.ts';
import type { Load } from './data/batches.ts';
import { SCENARIOS } from './scenarios/index.ts';
import { PATHS } from './system/paths.ts';

export interface Flags {
  readonly scenarios: string[];
  readonly sizes?: Load[];
  readonly contenders: ContenderName[];
  readonly rounds: number;
  readonly seconds: number;
  readonly checkpoints: number;
  readonly scale: number;
  readonly directory: string;
  readonly json?: string;
  readonly docs?: string;
  readonly install: boolean;
  readonly smoke?: boolean;
}

const SMOKE = {
  rounds: 1,
  seconds: 0.05,
  checkpoints: 0,
  scale: 0.002,
  install: false,
  contenders: CONTENDER_NAMES.filter((name) => !isPeer(name)),
  sizes: [{ rows: 10, writers: 1 }],
};

const HELP = `
Scenarios:
${Object.entries(SCENARIOS)
  .map(([name, { summary }]) => `  ${name.padEnd(16)}${summary}`)
  .join('\n')}

Contenders: ${CONTENDER_NAMES.join(', ')}

A full run takes about half an hour and 14 GB of disk. A missed target is reported; only a failure, such as a row that
comes back wrong, gives exit code 1. The targets are meant for the default sizes.

Examples:
  npm run bench -- --scenarios append --sizes 1000x64 --contenders journal,raw --directory /mnt/disk
  npm run bench -- --json results.json                    measure everything
  npm run bench -- --json results.json --scenarios scan   measure one scenario again, and keep the others
  npm run bench -- --json results.json --docs             rewrite the tables and the chart`;

/** Resolves a path against the directory in which npm was called, since npm runs scripts in the package's directory. */
const toPath = (text: string) => resolve(process.env.INIT_CWD ?? '.', text);

function numberThat(isValid: (value: number) => boolean, wanted: string): (text: string) => number {
  return (text) => {
    if (text.trim() !== '' && Number.isFinite(Number(text)) && isValid(Number(text))) return Number(text);
    throw new InvalidArgumentError(`Give ${wanted}.`);
  };
}

const positive = numberThat((value) => value > 0, 'a number above 0');
const wholeFrom = (least: number) =>
  numberThat((value) => Number.isInteger(value) && value >= least, `a whole number from ${least}`);

function someOf(known: readonly string[]): (text: string) => string[] {
  return (text) => {
    const names = text.split(',');
    if (names.every((name) => known.includes(name))) return known.filter((name) => names.includes(name));
    throw new InvalidArgumentError(`Choose among ${known.join(', ')}.`);
  };
}

function toLoads(text: string): Load[] {
  return text.split(',').map((size) => {
    const [, rows, writers] = /^([1-9]\d*)x([1-9]\d*)$/.exec(size) ?? [];
    if (!rows) throw new InvalidArgumentError('Give rows and writers, such as 10x1,1000x64.');
    return { rows: Number(rows), writers: Number(writers) };
  });
}

export function parseFlags(): Flags {
  const names = (flag: string, what: string, known: readonly string[]) =>
    new Option(`${flag} <a,b>`, what).argParser(someOf(known)).default(known, 'all');
  const command = new Command('npm run bench --')
    .description('Measures the built arrow-journal. Each measurement has a process of its own, and checks its rows.')
    .addOption(names('--scenarios', 'the scenarios to run', Object.keys(SCENARIOS)))
    .addOption(names('--contenders', 'the contenders to measure in append and scan', CONTENDER_NAMES))
    .option('--sizes <RxW,…>', 'rows per append × writers, for append, event-loop, rows and wide-schema', toLoads)
    .option('--scale <factor>', 'multiplies the amount of data in the other scenarios', positive, 1)
    .option('--rounds <count>', 'how many times each contender is measured', wholeFrom(1), 3)
    .option(
      '--seconds <seconds>',
      'the minimum time of a run of appends; in append, the journal and raw get twice this',
      positive,
      0.75,
    )
    .option('--checkpoints <count>', "the minimum number of checkpoints in a journal's run of appends", wholeFrom(0), 3)
    .option(
      '--directory <path>',
      'a place on the disk to measure; only a new directory in it is touched',
      toPath,
      tmpdir(),
    )
    .option('--json <file>', 'saves the results; a scenario replaces its own in the file, and the others stay', toPath)
    .addOption(
      new Option('--docs [directory]', 'measures nothing: rewrites benchmarks.md and benchmarks.svg from --json')
        .argParser(toPath)
        .preset(PATHS.docs),
    )
    .option('--no-install', 'does not install the peers; those that are absent show as missing')
    .addOption(
      new Option('--smoke', 'every scenario, tiny and without the peers, to see that they work').conflicts('docs'),
    )
    .addHelpText('after', HELP)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
    .parse();
  if (command.opts().docs && !command.opts().json) command.error('error: --docs needs --json with saved results');
  if (!command.opts().smoke) return command.opts<Flags>();
  for (const [name, value] of Object.entries(SMOKE)) {
    if (command.getOptionValueSource(name) !== 'cli') command.setOptionValue(name, value);
  }
  return command.opts<Flags>();
}
