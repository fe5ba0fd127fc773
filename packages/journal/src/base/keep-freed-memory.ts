let hasRun = false;

/**
 * A scan allocates and frees a block after another. glibc hands such memory back to the system at once, and faulting it
 * in again takes longer than reading into it, until the process has freed one large allocation; from then on it keeps
 * up to twice that much. This is that allocation. It is never touched, so it costs nothing with any allocator.
 */
export function keepFreedMemory(): void {
  if (!hasRun) Buffer.allocUnsafeSlow(31 * 2 ** 20);
  hasRun = true;
}
