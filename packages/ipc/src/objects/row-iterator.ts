import type { Batch } from '../column/column.ts';
import type { TableSpec } from '../schema/spec.ts';
import type { Reader } from './flat-readers.ts';
import type { PlainRow } from './record-maker.ts';
import { rowReader } from './row-output.ts';

type Step = Promise<IteratorResult<PlainRow, undefined>>;

/** Behaves as an async generator of the rows would. That would take several promises for each row, and this takes one. */
export class RowIterator implements AsyncIterableIterator<PlainRow> {
  readonly #batches: AsyncGenerator<readonly [TableSpec, Batch]>;
  #read: Reader<PlainRow> | undefined;
  #row = 0;
  #rows = 0;
  /** The last call that had to wait. Later calls wait for it, so that they settle in order. */
  #waiting: Promise<unknown> | undefined;

  constructor(batches: AsyncGenerator<readonly [TableSpec, Batch]>) {
    this.#batches = batches;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Step {
    if (this.#waiting || this.#row >= this.#rows) return this.#inTurn(() => this.#load());
    try {
      return Promise.resolve({ done: false, value: this.#read!(this.#row++) });
    } catch (error) {
      return this.#inTurn(() => this.#end().then(() => Promise.reject(error)));
    }
  }

  return(): Step {
    return this.#inTurn(() => this.#end());
  }

  #inTurn(work: () => Step): Step {
    const step = (this.#waiting ?? Promise.resolve()).then(work);
    const settle = () => {
      if (this.#waiting === waiting) this.#waiting = undefined;
    };
    const waiting = step.then(settle, settle);
    this.#waiting = waiting;
    return step;
  }

  async #load(): Step {
    try {
      while (this.#row >= this.#rows) {
        const { done, value } = await this.#batches.next();
        if (done) return await this.#end();
        this.#read = rowReader(...value);
        this.#row = 0;
        this.#rows = value[1].rows;
      }
      return { done: false, value: this.#read!(this.#row++) };
    } catch (error) {
      await this.#end();
      throw error;
    }
  }

  async #end(): Step {
    this.#rows = 0;
    this.#read = undefined;
    await this.#batches.return(undefined);
    return { done: true, value: undefined };
  }
}
