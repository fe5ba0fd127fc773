import { hasCode, JournalError, messageOf } from '@arrow-journal/ipc';
import { CommanderError } from 'commander';
import { EXIT, type Host } from './host.ts';
import { ClosedPipe, note } from './output.ts';

/** The phrases by which the library's messages name an option, each with the equivalent flag. */
const FLAGS = Object.entries({
  evolveSchema: '--evolve-schema',
  widenTypes: '--widen-types',
  timeColumn: '--time-column',
  tieBreakers: '--tie-breakers',
  safeNames: '--safe-names',
  'the option nanoseconds': '--nanoseconds',
  'the option from': '--from',
});

/** Returns an error's message, adapted to name command-line flags instead of library options. */
export function explain(error: unknown): string {
  const message = messageOf(error).replace(/ \(option \w+\)/g, '');
  if (hasCode(error, 'LOCKED')) return message.replace(/Close that one.*$/, 'Stop that one, or wait until it ends.');
  const hints = FLAGS.filter(([option]) => message.includes(option)).map(([option, flag]) => `${option} is ${flag}`);
  return hints.length > 0 ? `${message} On the command line, ${hints.join(' and ')}.` : message;
}

export function exitCodeOf(error: unknown): number {
  return hasCode(error, 'INVALID_OPTION') ? EXIT.usage : EXIT.failure;
}

/** Whether `error` means that Ctrl-C aborted the operation. */
export function isInterruption({ signal }: Host, error: unknown): boolean {
  return signal.aborted && hasCode(error, 'ABORTED');
}

/** Prints why a command failed, and returns the exit code. */
export function reportFailure(host: Host, error: unknown, command: string | undefined): number {
  if (error instanceof ClosedPipe) return EXIT.success;
  if (isInterruption(host, error)) {
    note(host, 'Interrupted.');
    return host.signal.reason;
  }
  if (error instanceof CommanderError) {
    const help = `See: arrow-journal ${command ? `${command} ` : ''}--help`;
    note(host, error.message.replace('\n(Did you mean', ' (Did you mean'), help);
    return EXIT.usage;
  }
  const isBug = error instanceof Error && !(error instanceof JournalError);
  const frames = isBug ? (error.stack?.match(/^ {4}at .*/gm) ?? []) : [];
  note(host, `error: ${explain(error)}`, ...frames);
  return exitCodeOf(error);
}
