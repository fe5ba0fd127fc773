import { type ArrowModule, PeerArrow } from '@arrow-journal/ipc';
import * as api from './public.ts';

/** The exports of `arrow-journal/formats` for an application that has this copy of apache-arrow. */
export function exportsFor(peer: ArrowModule): typeof api {
  const arrow = new PeerArrow(peer);
  return {
    ...api,
    async *readBatches(source, options) {
      for await (const batch of api.readBatches(source, options)) yield arrow.recordBatch(batch);
    },
  };
}
