/** A cache that evicts the least recently used value. */
export class LruCache<Key, Value> {
  readonly #capacity: number;
  readonly #values = new Map<Key, Value>();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  clear(): void {
    if (this.#values.size > 0) this.#values.clear();
  }

  /** Returns the cached value, or makes and caches one. A promise that rejects is removed from the cache. */
  get(key: Key, make: () => Value): Value {
    let value = this.#values.get(key);
    if (value === undefined) {
      value = make();
      if (value instanceof Promise) value.catch(() => this.#values.delete(key));
    }
    this.#values.delete(key);
    this.#values.set(key, value);
    if (this.#values.size > this.#capacity) this.#values.delete(this.#values.keys().next().value!);
    return value;
  }
}
