import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { randomActions } from './actions.ts';
import { explore, type Plan, Tally } from './explore.ts';
import { cutRepair, cutRestore } from './procedures.ts';

const EVERY_STEP: Plan = { sessions: 3, script: randomActions(6), crashShare: () => 1, failureShare: () => 1 };
/** Long histories reach merges, recycled segments and rewritten catalogs. */
const SAMPLED: Plan = {
  sessions: 5,
  script: randomActions(25),
  crashShare: () => 0.03,
  failureShare: ({ kind }) => (['write', 'sync', 'syncDirectory', 'rename'].includes(kind) ? 0.02 : 0.002),
};

const { values } = parseArgs({ options: { seed: { type: 'string' }, seconds: { type: 'string', default: '600' } } });
const firstSeed = Number(values.seed ?? randomInt(2 ** 30));
const seconds = Number(values.seconds);
if (!Number.isSafeInteger(firstSeed) || !(seconds >= 0)) {
  console.error('Usage: npm run test:faults -- [--seed N] [--seconds N]');
  process.exit(2);
}

const endAt = performance.now() + seconds * 1000;
const tally = new Tally();
let seed = firstSeed;
try {
  do {
    await explore(seed, seed % 17 === 0 ? EVERY_STEP : SAMPLED, tally);
    tally.points['power cut'] += await (seed % 2 === 0 ? cutRepair : cutRestore)(seed);
    console.log(`Seed ${seed++} passed: ${tally.total} fault points so far.`);
  } while (performance.now() < endAt);
  console.log(tally.points);
} catch (error) {
  console.error(error, `\nTo replay it: npm run test:faults -- --seed ${seed} --seconds 0`);
  // The journal that failed may still have appends waiting.
  process.exit(1);
}
