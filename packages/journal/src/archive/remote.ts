import { setMaxListeners } from 'node:events';
import { JournalError } from '@arrow-journal/ipc';
import { throwIfAborted } from '../base/abort.ts';
import { type Archive, type ArchiveConnection, connectTo } from '../base/archive.ts';
import { invalidOption } from '../base/check-options.ts';
import type { Environment } from '../io/environment.ts';
import type { ByteRange } from '../io/file-system.ts';
import type { Manifest } from '../manifest/manifest.ts';
import type { FileRecord, ManifestRoot } from '../stored/manifest.ts';
import { loadSnapshot } from './snapshot.ts';

/** A handle's connection to its archive. It connects on first use, so a journal without an archive never does. */
export class Remote {
  /** The archive's manifest. It is fetched only when a read finds that the local one is out of date. */
  latest: Manifest | undefined;
  readonly #root: () => ManifestRoot;
  readonly #archive: Archive | undefined;
  readonly #findArchive: Environment['findArchive'];
  readonly #closing = new AbortController();
  #connection: Promise<ArchiveConnection> | undefined;

  constructor(root: () => ManifestRoot, archive: Archive | undefined, { findArchive }: Environment) {
    this.#root = root;
    this.#archive = archive;
    this.#findArchive = findArchive;
    setMaxListeners(0, this.#closing.signal);
  }

  /** The `archive` option overrides the stored URL, so that a copy of the bucket can be read. */
  get url(): string {
    return this.#archive?.url ?? this.#root().archive?.url ?? '';
  }

  get signal(): AbortSignal {
    return this.#closing.signal;
  }

  async connect(): Promise<ArchiveConnection> {
    throwIfAborted(this.signal);
    this.#connection ??= this.#connect().catch((error) => {
      this.#connection = undefined;
      throw error;
    });
    return this.#connection;
  }

  async read(file: FileRecord, { position, length }: ByteRange): Promise<Uint8Array> {
    if (length === 0) return new Uint8Array(0);
    const bytes = await (await this.connect()).read(file.name, position, length, this.signal);
    if (!bytes) throw new JournalError('NOT_FOUND', `The archive at ${this.url} has no ${file.name}.`);
    return bytes.byteOffset % 8 === 0
      ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)
      : new Uint8Array(bytes);
  }

  /**
   * Fetches `latest`. A restored journal has a snapshot of the archive's manifest, and the archive's writer may since
   * have compacted or dropped the files that it lists.
   */
  async reload(): Promise<void> {
    const manifest = (await loadSnapshot(await this.connect(), this.url, this.signal))?.manifest;
    this.latest = manifest?.root.id === this.#root().id ? manifest : undefined;
  }

  /** Aborts the requests in progress. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#connection?.then(
      (connection) => connection.close(),
      () => {},
    );
  }

  async #connect(): Promise<ArchiveConnection> {
    const archive = this.#archive ?? (await this.#findArchive?.(this.url));
    if (archive) return connectTo(archive);
    throw invalidOption(
      `These rows are in the archive. Open the journal with the option archive: s3Archive('${this.url}').`,
    );
  }
}
