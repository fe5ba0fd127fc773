import type { JsonTokens } from './json-tokens.ts';

/**
 * Assigns indices to the keys of JSON objects. Rows usually repeat their keys in order, and a lookup then creates no
 * string.
 */
export class JsonKeys {
  readonly names: string[] = [];
  readonly #written: Buffer[] = [];
  readonly #indices = new Map<string, number>();

  constructor(names: readonly string[] = []) {
    for (const name of names) this.add(name);
  }

  add(name: string): number {
    if (!this.#indices.has(name)) this.#indices.set(name, this.names.length);
    this.#written.push(Buffer.from(JSON.stringify(name).slice(1, -1)));
    return this.names.push(name) - 1;
  }

  /** The index of `name`, or -1. */
  indexOf(name: string): number {
    return this.#indices.get(name) ?? -1;
  }

  /** The index of the key at `token`, or -1. It first tries `guess` and the few indices after it. */
  find(tokens: JsonTokens, token: number, guess: number): number {
    const { bytes } = tokens;
    const start = tokens.start(token);
    const length = tokens.end(token) - start;
    const last = Math.min(guess + 4, this.#written.length);
    for (let index = guess; index < last; index++) {
      const written = this.#written[index]!;
      if (written.length !== length) continue;
      let same = 0;
      while (same < length && written[same] === bytes[start + same]) same++;
      if (same === length) return index;
    }
    return this.indexOf(tokens.text(token));
  }
}
