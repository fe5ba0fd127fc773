import { type Journal, type JournalOptions, openJournal } from 'arrow-journal';
import type { Pool } from '../data/batches.ts';
import type { Contender, Store } from './contender.ts';

/** Wraps a journal as a `Store`, whose scan starts at the offset `from`. */
export function storeOf(journal: Journal, append: Store['append'], from = 0): Store & { journal: Journal } {
  return {
    journal,
    append,
    scan: () => journal.read({ from }),
    settle: () => journal.checkpoint(),
    close: () => journal.close(),
  };
}

export async function openJournalStore(directory: string, pool?: Pool, options?: JournalOptions) {
  const batches = pool?.batches() ?? [];
  const journal = await openJournal(directory, options);
  return storeOf(journal, (slot) => journal.append(batches[slot]!));
}

export const journal: Contender = { label: 'arrow-journal', open: openJournalStore };

export const blockingJournal: Contender = {
  label: 'arrow-journal, blocking',
  open: (directory, pool) => openJournalStore(directory, pool, { durability: 'blocking' }),
};
