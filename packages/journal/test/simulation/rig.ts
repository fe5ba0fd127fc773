import { setImmediate } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { type JournalOptions, nodeEnvironment, openJournalIn } from '../../src/index.ts';
import { ManualClock } from './clock.ts';
import { type Fault, SimulatedDisk, type Step } from './disk.ts';

export const DIRECTORY = '/journal';

/** This many turns of the event loop without a step mean that nothing is under way. */
const QUIET_TURNS = 12;

type Matches = (step: Pick<Step, 'kind' | 'path'>) => boolean;

const stepIn =
  (kind: Step['kind'], folder: string): Matches =>
  (step) =>
    step.kind === kind && step.path.startsWith(`${DIRECTORY}/${folder}/`);

export const logWrite = stepIn('write', 'wal');
export const logSync = stepIn('sync', 'wal');
export const checkpointWrite = stepIn('write', 'checkpoints');
export const manifestRename: Matches = ({ kind, path }) => kind === 'rename' && path === `${DIRECTORY}/MANIFEST`;

/** How a promise stands: `'pending'`, `'resolved'`, or the code of its error. */
export function watch(promise: Promise<unknown>) {
  const watched = { status: 'pending' };
  promise.then(
    () => Object.assign(watched, { status: 'resolved' }),
    (error) => Object.assign(watched, { status: error.code }),
  );
  return watched;
}

/** Journals on a simulated disk and clock, for a test that follows one exact course of events. */
export function rig(sizes: Partial<typeof nodeEnvironment.sizes> = {}) {
  const disk = new SimulatedDisk();
  const clock = new ManualClock();
  /** Every step so far, with its time. */
  const steps: (Step & { at: number })[] = [];
  const faults = new Map<Matches, Fault>();
  const holds = new Map<Matches, Promise<void>>();
  disk.onStep = (step) => {
    steps.push({ ...step, at: clock.now() });
    return [...faults].find(([matches]) => matches(step))?.[1];
  };
  disk.pause = (step) => [...holds].find(([matches]) => matches(step))?.[1];
  onTestFinished(() => void disk.kill());

  /** Resolves once nothing is under way. */
  async function quiet(): Promise<void> {
    for (let turns = 0, before = disk.steps; turns < QUIET_TURNS; turns++) {
      await setImmediate();
      if (disk.steps !== before) [turns, before] = [0, disk.steps];
    }
  }

  return {
    disk,
    clock,
    steps,
    quiet,
    open: (options?: JournalOptions, fs = disk) =>
      openJournalIn({ fs, clock, sizes: { ...nodeEnvironment.sizes, ...sizes } }, DIRECTORY, options),
    count: (matches: Matches) => steps.filter(matches).length,

    /** Moves the clock on, and after each stride lets the work that fell due finish. */
    async pass(durationMs: number, strideMs = 50): Promise<void> {
      await quiet();
      for (let left = durationMs; left > 0; left -= strideMs) {
        clock.advance(Math.min(left, strideMs));
        await quiet();
      }
    },

    /** Fails the matching steps until the returned function is called. */
    fail(matches: Matches, fault: Fault): () => void {
      faults.set(matches, fault);
      return () => void faults.delete(matches);
    },

    /** Keeps the matching steps waiting until the returned function is called. */
    hold(matches: Matches): () => void {
      let release = () => {};
      holds.set(
        matches,
        new Promise((resolve) => {
          release = resolve;
        }),
      );
      return () => {
        holds.delete(matches);
        release();
      };
    },
  };
}
