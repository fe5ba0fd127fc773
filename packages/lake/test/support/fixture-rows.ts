/** The rows that went into fixtures/format-1. Like the fixture, this never changes. */
export const FIRST_TIME = 1_700_000_000_000_000_000n;
export const EVOLVED_AT = 100;

export function fixtureRow(n: number) {
  return {
    time: FIRST_TIME + BigInt(n % 7 === 6 ? n - 25 : n) * 1001n,
    n,
    word: `word ${n % 5}`,
    text: n % 4 === 0 ? null : `a text that is too long to inline: ${n}`,
    price: `${n}.25`,
    tags: Array.from({ length: n % 3 }, (_, at) => n + at),
    place: { x: n / 2, seen: n % 2 === 0 },
    ...(n >= EVOLVED_AT && { extra: n * 3 }),
  };
}
