import { type ArrowModule, PeerArrow } from '@arrow-journal/ipc';
import { openJournalIn } from './handle/journal.ts';
import { nodeEnvironment } from './io/environment.ts';
import * as api from './public.ts';

/** The exports of `arrow-journal` for an application that has this copy of apache-arrow. */
export function exportsFor(peer: ArrowModule): typeof api {
  const arrow = new PeerArrow(peer);
  return { ...api, openJournal: (directory, options) => openJournalIn(nodeEnvironment, directory, options, arrow) };
}
