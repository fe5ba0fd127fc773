/** A place for checkpoints beyond the local disk. `s3Archive` in `arrow-journal/lake` makes one. */
export interface Archive {
  readonly url: string;
  /** Archived checkpoints stay on the local disk too, newest first, up to this size. By default what is stored. */
  readonly keepLocalBytes: number | undefined;
  /** For the journal's use alone: what it returns may change in any release. */
  connect(): unknown;
}

export interface RemoteManifest {
  readonly bytes: Uint8Array;
  /** Names this content, for `commitManifest`. */
  readonly tag: string;
}

export interface UploadSource {
  readonly bytes: number;
  read(position: number, length: number): Promise<Uint8Array>;
}

/**
 * What `Archive.connect` gives: all that the engine knows of a remote store. Failures are `JournalError`s. A write
 * that failed may have happened, or may yet.
 */
export interface ArchiveConnection {
  /** Atomic. Resolves once the stored copy is verified. */
  upload(name: string, source: UploadSource, signal: AbortSignal): Promise<void>;
  /** Fewer bytes if the checkpoint ends sooner, and nothing if there is no such checkpoint. */
  read(name: string, position: number, length: number, signal: AbortSignal): Promise<Uint8Array | undefined>;
  /** The size of each stored checkpoint, by name. */
  list(signal: AbortSignal): Promise<Map<string, number>>;
  remove(name: string, signal: AbortSignal): Promise<void>;
  /** Only those begun before the manifest was last written, which no writer can still commit. */
  abortUnfinishedUploads(signal: AbortSignal): Promise<void>;
  loadManifest(signal: AbortSignal): Promise<RemoteManifest | undefined>;
  /**
   * Replaces the manifest that has `tag`, or without one creates it, atomically. Resolves to the new tag, or to
   * nothing if another write came first.
   */
  commitManifest(bytes: Uint8Array, tag: string | undefined, signal: AbortSignal): Promise<string | undefined>;
  close(): void;
}

export async function connectTo(archive: Archive): Promise<ArchiveConnection> {
  return (await archive.connect()) as ArchiveConnection;
}
