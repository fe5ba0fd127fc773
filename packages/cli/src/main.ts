#!/usr/bin/env node
import { constants } from 'node:os';
import { run } from './program.ts';

/** `npx` passes on the Ctrl-C that its child got too, which is no second press. */
const REPEATED_SIGNAL_MS = 500;

const interruption = new AbortController();

function interrupt(name: 'SIGINT' | 'SIGTERM'): void {
  interruption.abort(128 + constants.signals[name]);
  // Without its listener, the next signal ends the process at once.
  setTimeout(() => process.off(name, interrupt), REPEATED_SIGNAL_MS).unref();
}

process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
// A write that matters hears of its failure through its callback.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const { stdout, stderr } = process;
const { signal } = interruption;
process.exitCode = await run(process.argv.slice(2), { openStdin: () => process.stdin, stdout, stderr, signal });
// A write to a pipe that nobody reads may still be waiting.
if (signal.aborted) process.exit();
