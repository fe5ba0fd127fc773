import { messageOf } from '@arrow-journal/ipc';
import { seeded } from '../../../ipc/test/support/random.ts';
import type { JournalOptions } from '../../src/base/options.ts';
import { type Action, live, randomOptions } from './actions.ts';
import type { Fault, SkipsSync, Step } from './disk.ts';
import { inspect } from './inspect.ts';
import { Session } from './session.ts';
import { World } from './world.ts';

/** How many fault points of each kind were tried and checked. */
export class Tally {
  readonly points = { 'power cut': 0, kill: 0, EIO: 0, ENOSPC: 0, short: 0 };
  /** The crashes that were inspected. Those of one run that leave the very same state are inspected once. */
  recoveries = 0;

  get total(): number {
    return Object.values(this.points).reduce((sum, count) => sum + count);
  }
}

export interface Plan {
  /** How many times the journal is recovered and used, each time from a crash of the time before. */
  readonly sessions: number;
  readonly script: readonly Action[];
  /** In place of those chosen at random. */
  readonly options?: JournalOptions;
  /** The share of steps at which the power is cut and the process killed, and at which a step fails. 1 is all. */
  readonly crashShare: (step: Step) => number;
  readonly failureShare: (step: Step) => number;
  readonly skipsSync?: SkipsSync;
}

interface Crash {
  readonly kind: 'power cut' | 'kill';
  readonly where: string;
  readonly world: World;
}

const describeStep = (index: number, { kind, path }: Step) => `step ${index} (${kind} ${path})`;

async function within<T>(context: string, work: Promise<T>): Promise<T> {
  return work.catch((cause) => {
    throw new Error(`${context}: ${messageOf(cause)}`, { cause });
  });
}

function crashesOf(world: World, where: string): Crash[] {
  return [
    { kind: 'power cut', where, world: world.afterPowerCut() },
    { kind: 'kill', where, world: world.afterKill() },
  ];
}

/** One session from one starting point, run as often as there are faults to try in it. */
class Sweep {
  readonly #start: World;
  readonly #seed: number;
  readonly #plan: Plan;
  readonly #tally: Tally;
  readonly #random;

  constructor(start: World, seed: number, plan: Plan, tally: Tally) {
    this.#start = start;
    this.#seed = seed;
    this.#plan = plan;
    this.#tally = tally;
    this.#random = seeded(~seed);
  }

  /** Returns a crash from late in the session, to go on from. */
  async run(): Promise<World> {
    const random = this.#random;
    const { crashShare, failureShare } = this.#plan;
    const steps: Step[] = [];
    const crashes: Crash[] = [];
    const end = await this.#live((world, step, index) => {
      steps.push(step);
      if (random.chance(crashShare(step))) crashes.push(...crashesOf(world, describeStep(index, step)));
    });
    crashes.push(...crashesOf(end, 'the end'));
    const next = random.pick(crashes.slice(Math.floor(crashes.length * 0.7))).world.afterKill();
    const inspected = new Set<string>();
    for (const crash of crashes) {
      const { fingerprint } = crash.world;
      if (!inspected.has(fingerprint)) await this.#inspect(crash);
      inspected.add(fingerprint);
      this.#tally.points[crash.kind]++;
    }
    for (const [index, step] of steps.entries()) {
      const isTransfer = step.kind === 'read' || step.kind === 'write';
      for (const fault of ['EIO', 'ENOSPC', ...(isTransfer ? ['short'] : [])] as Fault[]) {
        if (!random.chance(failureShare(step))) continue;
        await within(`${fault} at ${describeStep(index, step)}`, this.#failAt(index, fault));
        this.#tally.points[fault]++;
      }
    }
    return next;
  }

  /** The session goes on after the fault, and crashes once soon after it and once at its end. */
  async #failAt(target: number, fault: Fault): Promise<void> {
    const random = this.#random;
    const crashAt = target + random.int(1, random.pick([4, 30]));
    const crashes: Crash[] = [];
    let isInjected = false;
    const end = await this.#live((world, step, index) => {
      if (index === crashAt) crashes.push(random.pick(crashesOf(world, describeStep(index, step))));
      isInjected ||= index === target;
      return index === target ? fault : undefined;
    });
    if (!isInjected) throw new Error('The session did not repeat itself.');
    for (const crash of [...crashes, random.pick(crashesOf(end, 'the end'))]) await this.#inspect(crash);
  }

  async #live(onStep: (world: World, step: Step, index: number) => Fault | undefined): Promise<World> {
    const world = this.#start.afterKill(this.#seed);
    const random = seeded(this.#seed);
    let steps = 0;
    const options = this.#plan.options ?? randomOptions(random);
    const session = new Session(world, random, options, (step) => onStep(world, step, steps++));
    await live(session, this.#plan.script);
    for (const disk of [world.disk, ...world.others]) disk.onStep = undefined;
    return world;
  }

  #inspect({ kind, where, world }: Crash): Promise<void> {
    this.#tally.recoveries++;
    return within(`${kind} at ${where}`, inspect(world, this.#random, kind === 'kill'));
  }
}

/** Tries faults all through the history that a seed gives, and throws at the first that breaks a promise. */
export async function explore(seed: number, plan: Plan, tally = new Tally()): Promise<void> {
  let world = World.create(seed);
  world.disk.skipsSync = plan.skipsSync;
  const random = seeded(seed);
  for (let session = 0; session < plan.sessions; session++) {
    const sweep = new Sweep(world, random.int(0, 2 ** 31), plan, tally);
    world = await within(`Seed ${seed}, session ${session}`, sweep.run());
  }
}
