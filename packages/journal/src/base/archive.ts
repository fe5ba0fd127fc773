/** Remote storage for checkpoints. Create one with `s3Archive` from `arrow-journal/lake`. */
export interface Archive {
  readonly url: string;
  /** The newest archived checkpoints are also kept on the local disk, up to this size. Defaults to the stored limit. */
  readonly keepLocalBytes: number | undefined;
  /** Internal: what it returns may change in any release. */
  connect(): unknown;
}

export interface RemoteManifest {
  readonly bytes: Uint8Array;
  /** Identifies this version of the manifest, like an ETag. `commitManifest` takes it as its condition. */
  readonly tag: string;
}

export interface UploadSource {
  readonly bytes: number;
  read(position: number, length: number): Promise<Uint8Array>;
}

/**
 * The remote store as the engine uses it, returned by `Archive.connect`. Failures are `JournalError`s. A write that
 * failed may have taken effect, or may still do so later.
 */
export interface ArchiveConnection {
  /** Atomic. Resolves once the stored copy is verified. */
  upload(name: string, source: UploadSource, signal: AbortSignal): Promise<void>;
  /** Returns fewer bytes if the checkpoint ends sooner, and undefined if there is no such checkpoint. */
  read(name: string, position: number, length: number, signal: AbortSignal): Promise<Uint8Array | undefined>;
  /** The size of each stored checkpoint, by name. */
  list(signal: AbortSignal): Promise<Map<string, number>>;
  remove(name: string, signal: AbortSignal): Promise<void>;
  /** Aborts the uploads that began before the manifest was last written. No writer can still commit those. */
  abortUnfinishedUploads(signal: AbortSignal): Promise<void>;
  loadManifest(signal: AbortSignal): Promise<RemoteManifest | undefined>;
  /**
   * Atomically replaces the manifest that has `tag`, or creates the manifest if `tag` is undefined. Resolves to the new
   * tag, or to undefined if another write came first.
   */
  commitManifest(bytes: Uint8Array, tag: string | undefined, signal: AbortSignal): Promise<string | undefined>;
  close(): void;
}

export async function connectTo(archive: Archive): Promise<ArchiveConnection> {
  return (await archive.connect()) as ArchiveConnection;
}
