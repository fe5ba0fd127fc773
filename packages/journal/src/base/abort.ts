import { getEventListeners, setMaxListeners } from 'node:events';
import { JournalError } from '@arrow-journal/ipc';

export function aborted(signal: AbortSignal): JournalError {
  return new JournalError('ABORTED', 'The operation was aborted by its signal.', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal);
}

/**
 * Calls `action` when any of the signals aborts, until the returned function is called. `AbortSignal.any` holds its
 * sources weakly, and would let an `AbortSignal.timeout` be collected unfired.
 */
export function onAbort(signals: readonly (AbortSignal | undefined)[], action: () => void): () => void {
  for (const signal of signals) {
    // Many calls may share the caller's signal. That is not a leak, so Node should not warn about it.
    if (signal && getEventListeners(signal, 'abort').length >= 10) setMaxListeners(0, signal);
    signal?.addEventListener('abort', action);
  }
  return () => {
    for (const signal of signals) signal?.removeEventListener('abort', action);
  };
}

/** Stops waiting for `work` when the signal aborts. The work goes on, since others may be waiting for it too. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = () => reject(aborted(signal));
    if (signal.aborted) abort();
    work.then(resolve, reject).finally(onAbort([signal], abort));
  });
}
