import { hasCode } from '@arrow-journal/ipc';
import { type ArchiveConnection, invalidOption } from '@arrow-journal/journal';
import type { ObjectStore } from '../store/object-store.ts';

const MANIFEST = 'MANIFEST';
const CHECKPOINTS = 'checkpoints/';

/** Refuses a prefix that holds a Delta table, because an engine's VACUUM would delete the archive's files. */
async function refuseDeltaTable(store: ObjectStore, signal: AbortSignal): Promise<undefined> {
  for await (const _ of store.list('_delta_log/', undefined, signal))
    throw invalidOption(`${store.url} is a Delta table. Give the archive a prefix of its own.`);
  return undefined;
}

/** Implements an archive on an object store. Closing the connection closes the store. */
export function connectionTo(store: ObjectStore): ArchiveConnection {
  return {
    upload: (name, source, signal) => store.upload(CHECKPOINTS + name, source, signal),
    read: (name, position, length, signal) =>
      store.getRange(CHECKPOINTS + name, position, length, signal).catch((error) => {
        // Return no bytes for a truncated object, so that the journal reports the damage with the affected offsets.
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
      // Abort the uploads that began before the manifest was last written. Both times come from the server's clock. Use
      // a listing, which can give milliseconds, because a HEAD request gives only seconds.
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
