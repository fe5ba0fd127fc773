import { expect, test } from 'vitest';
import { actions, randomActions } from './simulation/actions.ts';
import type { Step } from './simulation/disk.ts';
import { explore, Tally } from './simulation/explore.ts';

const TIMEOUT_MS = 600_000;
const all = () => 1;
const none = () => 0;

// The first two tests try at least 5,000 fault points between them.
test('random histories survive a power cut and a kill at every step', { timeout: TIMEOUT_MS }, async () => {
  const tally = new Tally();
  for (let seed = 0; tally.total < 4800; seed++)
    await explore(seed, { sessions: 2, script: randomActions(5), crashShare: all, failureShare: none }, tally);
  expect(Math.min(tally.points['power cut'], tally.points.kill)).toBeGreaterThan(20);
});

test('making, recovering and using a journal survive a failure of every step', { timeout: TIMEOUT_MS }, async () => {
  const tally = new Tally();
  const script = [actions.appendOne, actions.checkpoint, actions.appendOne];
  await explore(1, { sessions: 2, script, options: {}, crashShare: none, failureShare: all }, tally);
  expect(tally.total).toBeGreaterThanOrEqual(200);
  expect(Math.min(tally.points.EIO, tally.points.ENOSPC, tally.points.short)).toBeGreaterThan(20);
});

test.each([
  ['dropping and widening columns', ['appendExtra', 'dropColumn', 'widenColumn', 'settle', 'compact']],
  ['dropping rows on a full disk, and purging them', ['truncateOnFullDisk', 'appendOne', 'linger', 'linger']],
  ['a change of the clock', ['appendOne', 'checkpoint', 'appendOne', 'setClock', 'appendMany']],
] as const)(
  '%s survives a crash at every step, and a sample of failures',
  { timeout: TIMEOUT_MS },
  async (_, names) => {
    const tally = new Tally();
    const script = names.map((name) => actions[name]);
    await explore(2, { sessions: 1, script, crashShare: all, failureShare: () => 0.03 }, tally);
    expect(tally.total).toBeGreaterThan(200);
  },
);

test('longer random histories survive a sample of all faults', { timeout: TIMEOUT_MS }, async () => {
  const tally = new Tally();
  const failureShare = ({ kind }: Step) => (kind === 'write' || kind.startsWith('sync') ? 0.01 : 0.001);
  for (let seed = 10; seed < 18; seed++)
    await explore(seed, { sessions: 2, script: randomActions(16), crashShare: () => 0.02, failureShare }, tally);
  expect(Math.min(...Object.values(tally.points))).toBeGreaterThan(0);
});

test('a seed replays the same steps', async () => {
  const trace = async () => {
    const kinds: string[] = [];
    const crashShare = ({ kind }: Step) => kinds.push(kind) * 0;
    await explore(3, { sessions: 3, script: randomActions(12), crashShare, failureShare: none });
    return kinds;
  };
  expect(await trace()).toEqual(await trace());
});
