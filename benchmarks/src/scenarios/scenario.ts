import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { ContenderName } from '../contenders/index.ts';
import type { Load } from '../data/batches.ts';
import type { Duration } from '../measure/appends.ts';
import { formatNumber, type Table } from '../report/figure.ts';
import { syncPath } from '../system/files.ts';

export interface Settings {
  /** The run's own scratch directory. */
  readonly directory: string;
  readonly rounds: number;
  readonly duration: Duration;
  /** Multiplies every fixed amount of data. */
  readonly scale: number;
  /** If set, these loads replace the scenario's default ones. */
  readonly loads: readonly Load[] | undefined;
  /** The contenders that were selected and are installed. */
  readonly contenders: readonly ContenderName[];
  readonly missing: readonly ContenderName[];
  onStep(step: string): void;
}

export interface Scenario {
  readonly summary: string;
  readonly usesPeers?: boolean;
  /** Describes the method. It is printed above the scenario's tables. */
  readonly method: string;
  run(settings: Settings): Promise<Table[]>;
}

export const MEGABYTE = 1e6;

export const labelOf = ({ rows, writers }: Load) => `${formatNumber(rows)} × ${formatNumber(writers)}`;

export const scaled = ({ scale }: Settings, amount: number) => Math.max(1, Math.round(amount * scale));

/** Runs `work` in a new directory. Its removal is synced, so that the next measurement does not pay for it. */
export async function inScratch<Result>(
  { directory }: Pick<Settings, 'directory'>,
  work: (directory: string) => Promise<Result>,
): Promise<Result> {
  const scratch = await mkdtemp(join(directory, 'run-'));
  try {
    return await work(scratch);
  } finally {
    await rm(scratch, { recursive: true, force: true });
    await syncPath(directory);
  }
}

/** Measures each variant once in each round, and returns the results by variant. The order rotates between rounds. */
export async function inTurn<Variant, Result>(
  settings: Settings,
  variants: readonly Variant[],
  measure: (variant: Variant, scratch: string) => Promise<Result>,
): Promise<Result[][]> {
  const results = variants.map((): Result[] => []);
  for (let round = 0; round < settings.rounds; round++) {
    for (let turn = 0; turn < variants.length; turn++) {
      const at = (round + turn) % variants.length;
      settings.onStep(`round ${round + 1} of ${settings.rounds}, ${turn + 1} of ${variants.length}`);
      results[at]!.push(await inScratch(settings, (scratch) => measure(variants[at]!, scratch)));
    }
  }
  return results;
}
