import { hasCode } from '@arrow-journal/ipc';
import { type ArchiveConnection, invalidOption } from '@arrow-journal/journal';
import type { ObjectStore } from '../store/object-store.ts';

const MANIFEST = 'MANIFEST';
const CHECKPOINTS = 'checkpoints/';

/** An engine's VACUUM deletes every file under a table that its log does not name. */
async function refuseDeltaTable(store: ObjectStore, signal: AbortSignal): Promise<undefined> {
  for await (const _ of store.list('_delta_log/', undefined, signal))
    throw invalidOption(`${store.url} is a Delta table. Give the archive a prefix of its own.`);
  return undefined;
}

/** Lays an archive out in a store, which it then owns. */
export function connectionTo(store: ObjectStore): ArchiveConnection {
  return {
    upload: (name, source, signal) => store.upload(CHECKPOINTS + name, source, signal),
    read: (name, position, length, signal) =>
      store.getRange(CHECKPOINTS + name, position, length, signal).catch((error) => {
        // The journal says which rows a short file affects.
        if (hasCode(error, 'CORRUPT')) return new Uint8Array(0);
        throw error;
      }),
    async list(signal) {
      const sizes = new Map<string, number>();
      for await (const { key, bytes } of store.list(CHECKPOINTS, undefined, signal)) {
        sizes.set(key.slice(CHECKPOINTS.length), bytes);
      }
      return sizes;
    },
    remove: (name, signal) => store.delete(CHECKPOINTS + name, signal),
    async abortUnfinishedUploads(signal) {
      // Both times are the server's. A listing can give milliseconds, where a HEAD gives seconds.
      for await (const { key, modifiedMs } of store.list(MANIFEST, undefined, signal)) {
        if (key === MANIFEST) await store.abortUploads(CHECKPOINTS, modifiedMs, signal);
      }
    },
    loadManifest: async (signal) => (await store.get(MANIFEST, signal)) ?? refuseDeltaTable(store, signal),
    commitManifest: (bytes, tag, signal) =>
      tag === undefined ? store.putIfAbsent(MANIFEST, bytes, signal) : store.replace(MANIFEST, bytes, tag, signal),
    close: () => store.close(),
  };
}
