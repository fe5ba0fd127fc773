export interface Random {
  /** From 0 up to, but not including, 1. */
  next(): number;
  /** A whole number from `least` to `most`, both included. */
  int(least: number, most: number): number;
  chance(probability: number): boolean;
  pick<T>(choices: readonly T[]): T;
  bytes(length: number): Uint8Array;
}

/** The same seed always gives the same numbers: a counter, scrambled. */
export function seeded(seed: number): Random {
  const scramble = (word: number) => {
    let mixed = Math.imul(word ^ (word >>> 16), 0x7feb352d);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  };
  let counter = scramble(seed);
  const next = () => {
    counter = (counter + 0x9e3779b9) | 0;
    return scramble(counter) / 2 ** 32;
  };
  const int = (least: number, most: number) => least + Math.floor(next() * (most - least + 1));
  return {
    next,
    int,
    chance: (probability) => next() < probability,
    pick: (choices) => choices[int(0, choices.length - 1)]!,
    bytes: (length) => new Uint8Array(length).map(() => int(0, 255)),
  };
}

/** Runs `check` for each seed, and names the one that fails. The environment variable SEEDS asks for a longer run. */
export async function forSeeds(count: number, check: (random: Random, seed: number) => unknown): Promise<void> {
  for (let seed = 0; seed < Number(process.env.SEEDS ?? count); seed++) {
    try {
      await check(seeded(seed), seed);
    } catch (error) {
      if (error instanceof Error) error.message = `Seed ${seed}: ${error.message}`;
      throw error;
    }
  }
}
