import { Command, CommanderError } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { defineCommands } from './options/define-commands.ts';
import { EXIT, type Host } from './process/host.ts';

/**
 * Runs one command, and resolves with its exit code. It receives the arguments and then the flags that
 * options/define-commands.ts declares.
 */
type Action = (host: Host, ...parameters: never[]) => Promise<number>;

/** Each command is imported only when it runs, because loading Arrow would make --help slow. */
const ACTIONS: Record<string, () => Promise<Action>> = {
  ingest: async () => (await import('./commands/ingest.ts')).ingest,
  read: async () => (await import('./commands/read.ts')).read,
  info: async () => (await import('./commands/info.ts')).info,
  verify: async () => (await import('./commands/verify.ts')).verify,
  repair: async () => (await import('./commands/repair.ts')).repair,
  compact: async () => (await import('./commands/compact.ts')).compact,
  backup: async () => (await import('./commands/backup.ts')).backup,
  merge: async () => (await import('./commands/merge.ts')).merge,
  archive: async () => (await import('./commands/archive.ts')).archive,
  restore: async () => (await import('./commands/restore.ts')).restore,
  publish: async () => (await import('./commands/publish.ts')).publish,
};

const EXAMPLES = `
Examples:
  $ arrow-journal ingest events events.csv --time-column time
  $ arrow-journal read events --since 2026-03-01 --limit 10
  $ arrow-journal read --help`;

function createProgram({ stdout, stderr }: Host): Command {
  const program = new Command('arrow-journal')
    .description('A durable journal of Apache Arrow rows in a directory.')
    .version(manifest.version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      // Commander's errors quote the user's arguments, so `reportFailure` prints them, with control characters escaped.
      outputError: () => {},
    })
    .addHelpText('after', EXAMPLES);
  defineCommands(program);
  return program;
}

/** Runs one command line, and resolves with its exit code. */
export async function run(commandLine: readonly string[], host: Host): Promise<number> {
  const program = createProgram(host);
  let exitCode: number = EXIT.success;
  for (const command of program.commands) {
    command.action(async (...parameters) => {
      const action = await ACTIONS[command.name()]!();
      exitCode = await action(host, ...(parameters as never[]));
    });
  }
  try {
    await program.parseAsync(commandLine, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return EXIT.success;
    if (error instanceof CommanderError && error.code === 'commander.help') return EXIT.usage;
    const { reportFailure } = await import('./process/failure.ts');
    return reportFailure(host, error, program.commands.find((command) => command.name() === commandLine[0])?.name());
  }
}
