let hasRun = false;

/**
 * Allocates and frees 31 MiB once, to change how glibc's allocator treats the whole process. A scan allocates and frees
 * one block after another. By default glibc returns each to the system, and faulting it in again takes longer than
 * reading into it. Once a large allocation has been freed, glibc keeps up to twice that much. The buffer is never
 * touched, so it uses no physical memory.
 */
export function keepFreedMemory(): void {
  if (!hasRun) Buffer.allocUnsafeSlow(31 * 2 ** 20);
  hasRun = true;
}
