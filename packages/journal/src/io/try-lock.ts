import { createRequire } from 'node:module';
import { systemCode } from './errors.ts';

/**
 * Takes the operating system's exclusive lock on an open file, and returns false if someone else holds it. The lock
 * belongs to the descriptor: it also excludes other descriptors in this process, and ends when this one is closed.
 */
export function tryLock(fd: number): boolean {
  const addon = createRequire(import.meta.url)('fs-native-extensions') as { tryLock(fd: number): boolean };
  try {
    return addon.tryLock(fd);
  } catch (error) {
    if (systemCode(error) !== 'EBUSY') throw error;
    return false;
  }
}
