#!/usr/bin/env node
import { constants } from 'node:os';
import { run } from './program.ts';

/** `npx` forwards Ctrl-C to its child, which already received it. A repeat within this time is not a second press. */
const REPEATED_SIGNAL_MS = 500;

const interruption = new AbortController();

function interrupt(name: 'SIGINT' | 'SIGTERM'): void {
  interruption.abort(128 + constants.signals[name]);
  // Without its listener, the next signal ends the process at once.
  setTimeout(() => process.off(name, interrupt), REPEATED_SIGNAL_MS).unref();
}

process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
// Ignore the streams' error events. Writes that must not fail get their errors through their callbacks.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const { stdout, stderr } = process;
const { signal } = interruption;
process.exitCode = await run(process.argv.slice(2), { openStdin: () => process.stdin, stdout, stderr, signal });
// After an interrupt, exit explicitly, because a write to a pipe that nobody reads would keep the process alive.
if (signal.aborted) process.exit();
