import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CONTENDERS, type ContenderName, isPeer, probePeer } from './contenders/index.ts';
import { installPeers } from './contenders/peers.ts';
import { type Flags, parseFlags } from './flags.ts';
import { writeDocs } from './report/docs.ts';
import { MISSING } from './report/figure.ts';
import { formatConditions, formatScenario, formatVerdicts, LEGEND, TARGET_LEGEND } from './report/markdown.ts';
import {
  type Conditions,
  describeHardware,
  fileSystemOf,
  loadResults,
  type Results,
  saveScenario,
} from './report/results.ts';
import { SCENARIOS } from './scenarios/index.ts';
import { inScratch, type Settings } from './scenarios/scenario.ts';
import { bundleJobs } from './system/isolate.ts';

/** Shows the current step. Each line overwrites the last, so this is only for a terminal. */
function showStep(step: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${step}`);
}

/** Creates a scratch directory, which is removed on exit, SIGINT and SIGTERM. */
function makeScratch(parent: string): string {
  mkdirSync(parent, { recursive: true });
  if (fileSystemOf(parent) === 'tmpfs') console.error(`${parent} is in memory, where a sync is free. Use --directory.`);
  const directory = mkdtempSync(join(parent, 'arrow-journal-bench-'));
  process.once('exit', () => rmSync(directory, { recursive: true, force: true, maxRetries: 5 }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
  return directory;
}

async function findPeers(flags: Flags, directory: string) {
  const wanted = flags.scenarios.some((name) => SCENARIOS[name]!.usesPeers) ? flags.contenders.filter(isPeer) : [];
  if (wanted.length > 0 && flags.install) installPeers();
  const versions: Record<string, string> = {};
  const missing: ContenderName[] = [];
  for (const name of wanted) {
    const { version, problem } = await inScratch({ directory }, (scratch) => probePeer({ name, directory: scratch }));
    versions[CONTENDERS[name].package!] = version ?? MISSING;
    if (version) continue;
    missing.push(name);
    console.error(`${CONTENDERS[name].label} is missing: ${problem}`);
  }
  return { versions, missing };
}

/** Returns the command that was run, without the flags that hold local paths. */
function commandLine(): string {
  const isPath = (word: string | undefined) => /^--(json|directory)$/.test(word ?? '');
  const words = process.argv.slice(2).filter((word, at, all) => !isPath(word.split('=')[0]) && !isPath(all[at - 1]));
  return ['npm run bench', ...(words.length > 0 ? ['--', ...words] : [])].join(' ');
}

/** A scenario that fails does not stop the others. */
async function runScenarios(
  flags: Flags,
  settings: Omit<Settings, 'onStep'>,
  conditions: Conditions,
): Promise<Results> {
  const scenarios: Results['scenarios'] = {};
  for (const name of flags.scenarios) {
    const { method, run } = SCENARIOS[name]!;
    const startedAt = performance.now();
    try {
      showStep(name);
      const tables = await run({ ...settings, onStep: (step) => showStep(`${name}: ${step}`) }).finally(() =>
        showStep(''),
      );
      const result = { conditions, method, tables: tables.filter(({ rows }) => rows.length > 0) };
      scenarios[name] = result;
      console.log(
        `\n## ${name} (${Math.round((performance.now() - startedAt) / 1000)} s)\n\n${formatScenario(result)}`,
      );
      if (flags.json) saveScenario(flags.json, name, result);
    } catch (error) {
      console.error(`\nThe scenario ${name} failed. ${(error as Error).message}`);
      process.exitCode = 1;
    }
  }
  return { scenarios };
}

async function measure(flags: Flags): Promise<void> {
  const { rounds, seconds, checkpoints, scale } = flags;
  const directory = makeScratch(flags.directory);
  await bundleJobs();
  const { versions, missing } = await findPeers(flags, directory);
  const conditions = {
    date: new Date().toISOString().slice(0, 10),
    command: commandLine(),
    hardware: describeHardware(directory),
    node: process.versions.node,
    peers: versions,
  };
  console.log(`${formatConditions(conditions)}\n${LEGEND} ${TARGET_LEGEND}`);
  const contenders = flags.contenders.filter((name) => !missing.includes(name));
  const settings = {
    directory,
    rounds,
    duration: { seconds, checkpoints },
    scale,
    loads: flags.sizes,
    contenders,
    missing,
  };
  const results = await runScenarios(flags, settings, conditions);
  const finished = Object.values(results.scenarios);
  if (!flags.smoke) return console.log(`\n## Targets\n\n${formatVerdicts(finished)}`);
  if (finished.length > 0) writeDocs(results, directory);
  console.log('\nAt these sizes the figures and verdicts mean nothing.');
  console.log(`${finished.length} passed, ${flags.scenarios.length - finished.length} failed`);
}

try {
  const flags = parseFlags();
  // Load the file even when measuring, so that a wrong one is refused before the run and not after it.
  const saved = flags.json === undefined ? undefined : loadResults(flags.json);
  if (saved && flags.docs) console.log(`Wrote ${writeDocs(saved, flags.docs).join(' and ')}.`);
  else await measure(flags);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
