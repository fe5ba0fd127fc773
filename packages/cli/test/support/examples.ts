import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { command, fromRoot, output, start } from './command.ts';

export const MANUAL = readFileSync(fromRoot('docs/reference/cli.md'), 'utf8');
const OVERVIEW = await command('--help').then(({ stdout }) => stdout);
const NAMES = Array.from(OVERVIEW.matchAll(/^ {2}(\w+) \[options\]/gm), ([, name]) => name);

/** The help of each command, by its name. */
export const HELP = new Map(
  await Promise.all(NAMES.map(async (name) => [name, (await command(`${name} --help`)).stdout])),
);

const inHelp = [OVERVIEW, ...HELP.values()].flatMap((text) => text.match(/(?<=^ {2}\$ ).*/gm) ?? []);
const inManual = [...MANUAL.matchAll(/```sh\n(.*?)\n```/gs)].flatMap(([, block]) => block.split('\n'));
export const EXAMPLES = [...new Set([...inHelp, ...inManual])];

/** The files and journals that the examples name. */
export async function setUpExamples() {
  const events = 'time,user\n2026-02-28T10:00Z,u1\n2026-03-01T10:00Z,u2\n2026-03-02T10:00Z,u3\n';
  writeFileSync('events.csv', events);
  writeFileSync('more.jsonl', '{"time":"2026-03-05T00:00Z","user":"u4"}\n');
  writeFileSync('sales.csv', 'zip,price\n08001,1.50\n10115,free\n');
  writeFileSync('journal.toml', /```toml\n(.*?)```/s.exec(MANUAL)[1]);
  for (const name of ['events', 'worker-1', 'worker-2'])
    await output(`ingest ${name} --time-column time`, { stdin: events });
}

/** Stands in for the shell's `cat FILE |` and `> FILE`, and for the Ctrl-C that ends `--follow`. */
export async function runExample(example) {
  const [, input, line] = /^(?:cat (\S+) \| )?arrow-journal (.*?)(?: > \S+)?$/.exec(example);
  const follows = line.includes('--follow');
  const running = start(follows && line.startsWith('publish') ? `${line} --json` : line, {
    stdin: input && readFileSync(input),
    onWrite: async () => void (follows && running.interrupt()),
  });
  const { code, stdout, stderr } = await running.done;
  expect(code, stderr).toBe(0);
  if (follows) expect(stdout).not.toBe('');
}
