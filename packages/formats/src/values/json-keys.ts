import type { Tape } from './json-tokens.ts';

/** Numbers the keys of objects. Rows mostly repeat their keys in order, and then no string is made. */
export class Keys {
  readonly names: string[] = [];
  readonly #written: Buffer[] = [];
  readonly #positions = new Map<string, number>();

  constructor(names: readonly string[] = []) {
    for (const name of names) this.add(name);
  }

  add(name: string): number {
    if (!this.#positions.has(name)) this.#positions.set(name, this.names.length);
    this.#written.push(Buffer.from(JSON.stringify(name).slice(1, -1)));
    return this.names.push(name) - 1;
  }

  /** The position of `name`, or -1. */
  indexOf(name: string): number {
    return this.#positions.get(name) ?? -1;
  }

  /** The position of the key at `token`, which is probably `guess` or soon after; or -1. */
  find(tape: Tape, token: number, guess: number): number {
    const { bytes } = tape;
    const start = tape.start(token);
    const length = tape.end(token) - start;
    const last = Math.min(guess + 4, this.#written.length);
    for (let position = guess; position < last; position++) {
      const written = this.#written[position]!;
      if (written.length !== length) continue;
      let same = 0;
      while (same < length && written[same] === bytes[start + same]) same++;
      if (same === length) return position;
    }
    return this.indexOf(tape.text(token));
  }
}
