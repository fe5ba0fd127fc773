import { setImmediate } from 'node:timers/promises';
import { JournalError } from '@arrow-journal/ipc';
import type { Archive, ArchiveConnection, RemoteManifest } from '../../src/base/archive.ts';

/** What happens to a request that changes the store. After `lost reply` it has taken effect, and fails all the same. */
export type Mishap = 'refused' | 'lost reply' | undefined;

/** An object store in memory. */
export class MemoryStore {
  objects = new Map<string, Uint8Array>();
  manifest: RemoteManifest | undefined;

  clone(): MemoryStore {
    return Object.assign(new MemoryStore(), { objects: new Map(this.objects), manifest: this.manifest });
  }

  archive(keepLocalBytes = 0, nextMishap: () => Mishap = () => undefined): Archive {
    const change = async <T>(effect: () => T) => {
      await setImmediate();
      const mishap = nextMishap();
      const result = mishap === 'refused' ? undefined : effect();
      await setImmediate();
      if (mishap) throw new JournalError('IO_FAILED', `The simulated archive failed: ${mishap}.`);
      return result;
    };
    const connection: ArchiveConnection = {
      upload: async (name, source) => {
        const bytes = new Uint8Array(await source.read(0, source.bytes));
        await change(() => this.objects.set(name, bytes));
      },
      read: async (name, position, length) => this.objects.get(name)?.slice(position, position + length),
      list: async () => new Map(Array.from(this.objects, ([name, bytes]) => [name, bytes.length])),
      remove: async (name) => void (await change(() => this.objects.delete(name))),
      abortUnfinishedUploads: async () => {},
      loadManifest: async () => this.manifest,
      commitManifest: (bytes, tag) =>
        change(() => {
          if (tag !== this.manifest?.tag) return undefined;
          this.manifest = { bytes, tag: String(Number(tag ?? 0) + 1) };
          return this.manifest.tag;
        }),
      close() {},
    };
    return { url: 'memory://journal', keepLocalBytes, connect: () => connection };
  }
}
