import { JournalError } from '@arrow-journal/ipc';
import { ThriftError } from './thrift.ts';

export function damaged(cause: string): JournalError {
  return new JournalError('INVALID_INPUT', `It is damaged: ${cause}.`);
}

export function unsupported(cause: string, advice: string): JournalError {
  return new JournalError('UNSUPPORTED_TYPE', `${cause}, which is not supported. ${advice}`);
}

export function lacksMemory(cause?: unknown): JournalError {
  const limit = 'The Parquet library has at most 4 GiB, and holds a whole row group.';
  return new JournalError('TOO_LARGE', `There is not enough memory. ${limit} Use smaller row groups.`, { cause });
}

/** Calls `decode`, and reports a `ThriftError` as damage to `part` of the file. */
export function explainThrift<T>(part: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw error instanceof ThriftError ? damaged(`${part} cannot be read (${error.message})`) : error;
  }
}

/** Whether Node failed to allocate a buffer, a thread's heap or the memory of WebAssembly. */
export function isOutOfMemory(error: unknown): boolean {
  const { name, code, message = '' } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === 'ERR_WORKER_OUT_OF_MEMORY' || code === 'ERR_MEMORY_ALLOCATION_FAILED') return true;
  return name === 'RangeError' && /allocation failed|out of memory|could not allocate/i.test(message);
}
