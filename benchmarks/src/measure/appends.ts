import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { createHistogram, monitorEventLoopDelay } from 'node:perf_hooks';
import type { Store } from '../contenders/contender.ts';
import { type Pool, ROW_BYTES } from '../data/batches.ts';
import { deviceBytes } from '../system/process.ts';

const CHECKPOINT_CHANNEL = 'arrow-journal:checkpoint';

/** A timed run continues until it has reached both of these minimums. */
export interface Duration {
  readonly seconds: number;
  /** This applies only to the journal. */
  readonly checkpoints: number;
}

/** In milliseconds. */
export interface Delays {
  readonly p50: number;
  readonly p99: number;
  readonly p999: number;
  readonly max: number;
}

export interface AppendRun {
  readonly perSecond: number;
  readonly latency: Delays;
  /** The number of checkpoints that the journal completed in the background during the appends. */
  readonly checkpoints: number;
  /** Bytes written per byte of Arrow data appended, as counted by the journal and by the operating system. */
  readonly written: number;
  readonly writtenToDevice: number;
}

export function delaysOf(nanoseconds: { percentile(percent: number): number; max: number }): Delays {
  const at = (percent: number) => nanoseconds.percentile(percent) / 1e6;
  return { p50: at(50), p99: at(99), p999: at(99.9), max: nanoseconds.max / 1e6 };
}

/** Measures the intervals between the ticks of a 1 ms timer during `work`. An idle loop shows a little over 1 ms. */
export async function loopDelayOf(work: () => Promise<unknown>): Promise<Delays> {
  const monitor = monitorEventLoopDelay({ resolution: 1 });
  const tick = () => new Promise((resolve) => setTimeout(resolve, 3));
  monitor.enable();
  // A stall is measured only between two ticks, so let the timer tick before and after the work.
  await tick().then(work).then(tick);
  monitor.disable();
  return delaysOf(monitor);
}

/** Concurrent writers that take the pool's appends in turn. Each awaits one append before making the next. */
export class Writers {
  /** All the appends so far, timed or not. */
  appends = 0;
  readonly #store: Store;
  readonly #pool: Pool;
  readonly #count: number;

  constructor(store: Store, pool: Pool, count: number) {
    this.#store = store;
    this.#pool = pool;
    this.#count = count;
  }

  get rows(): number {
    return this.appends * this.#pool.batchRows;
  }

  async fill(rows: number): Promise<void> {
    await this.#run(() => this.rows < rows);
  }

  /**
   * Appends for the minimum time of a run. JIT compilation and the first use of memory and files take about a second.
   */
  async warmUp({ seconds }: Duration): Promise<void> {
    const endsAt = performance.now() + 1000 * seconds;
    await this.#run((now) => now < endsAt || this.appends === 0);
    await this.#store.journal?.checkpoint();
    globalThis.gc?.();
  }

  /** Times a run. The journal's time includes a final checkpoint, so that it cannot defer work past the measurement. */
  async time(duration: Duration): Promise<AppendRun> {
    const { journal } = this.#store;
    const before = { appends: this.appends, written: journal?.stats().writtenBytes ?? 0, device: deviceBytes() };
    const wanted = journal ? duration.checkpoints : 0;
    let checkpoints = 0;
    const count = () => checkpoints++;
    subscribe(CHECKPOINT_CHANNEL, count);
    const startedAt = performance.now();
    const endsAt = startedAt + 1000 * duration.seconds;
    const latency = await this.#run((now) => now < endsAt || checkpoints < wanted);
    unsubscribe(CHECKPOINT_CHANNEL, count);
    await journal?.checkpoint();
    const seconds = (performance.now() - startedAt) / 1000;
    const appends = this.appends - before.appends;
    const bytes = appends * this.#pool.batchRows * ROW_BYTES;
    return {
      perSecond: appends / seconds,
      latency,
      checkpoints,
      written: ((journal?.stats().writtenBytes ?? Number.NaN) - before.written) / bytes,
      writtenToDevice: (deviceBytes() - before.device) / bytes,
    };
  }

  async #run(goesOn: (now: number) => boolean): Promise<Delays> {
    const latencies = createHistogram();
    const write = async () => {
      for (let calledAt = performance.now(); goesOn(calledAt); ) {
        await this.#store.append(this.appends++ % this.#pool.size);
        const now = performance.now();
        latencies.record(Math.ceil((now - calledAt) * 1e6) || 1);
        calledAt = now;
      }
    };
    await Promise.all(Array.from({ length: this.#count }, write));
    return delaysOf(latencies);
  }
}
