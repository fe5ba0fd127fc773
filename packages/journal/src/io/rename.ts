import { type Clock, keepAlive } from './environment.ts';
import { systemCode } from './errors.ts';
import type { FileSystem } from './file-system.ts';

/** What Windows answers while a reader, or a virus scanner, has the target open. So do its shares on other systems. */
const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const LONGEST_DELAY_MS = 20;
const PATIENCE_MS = 5000;

/** Renames a file. If another file at `to` is in use, it tries again for a few seconds. */
export async function renameOver(fs: FileSystem, clock: Clock, from: string, to: string): Promise<void> {
  for (let waitedMs = 0; ; ) {
    try {
      return await fs.rename(from, to);
    } catch (error) {
      if (!IN_USE.includes(systemCode(error) ?? '') || waitedMs >= PATIENCE_MS) throw error;
    }
    const delayMs = Math.min(LONGEST_DELAY_MS, waitedMs + 1);
    await new Promise<void>((resolve) => clock.after(delayMs, resolve)).finally(keepAlive());
    waitedMs += delayMs;
  }
}
