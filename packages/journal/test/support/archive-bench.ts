import { join } from 'node:path';
import { flushArchive } from '../../src/handle/journal.ts';
import { restoreIn } from '../../src/tools/restore.ts';
import { MemoryArchive } from './memory-archive.ts';
import { columnOf, counting, SMALL, workbench } from './workbench.ts';

/** A workbench with an archive. Its clock stands still, so nothing is retried unless the test asks. */
export function archiveBench() {
  const bench = workbench({ sizes: SMALL, isClockStill: true });
  const remote = new MemoryArchive();
  let copies = 0;
  const newPath = () => join(bench.root, `copy-${++copies}`);
  async function restore(options = {}) {
    const path = newPath();
    await restoreIn(bench.environment, remote.option(), path);
    return bench.open({ archive: remote.option(), ...options }, path);
  }
  const archivedValues = async () => columnOf((await restore({ readOnly: true })).read());
  return { ...bench, remote, newPath, restore, archivedValues };
}

/** Appends ten rows at a time up to `to`, and archives each ten as a checkpoint. */
export async function archiveUpTo(journal, to) {
  for (let from = journal.stats().endOffset; from < to; from += 10) {
    await journal.append(counting(from, from + 10));
    await flushArchive(journal);
  }
}
