import { aborted } from '../abort.ts';

/** Stops waiting for `work` when the signal aborts. The work goes on, since others may be waiting for it too. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  // A signal of its own, because Node warns of more than ten listeners on the caller's.
  const own = AbortSignal.any([signal]);
  return new Promise((resolve, reject) => {
    const abort = () => reject(aborted(signal));
    if (own.aborted) abort();
    own.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => own.removeEventListener('abort', abort));
  });
}
