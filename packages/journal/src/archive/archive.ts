/** A place for checkpoints beyond the local disk. `s3Archive` in `arrow-journal/lake` makes one. */
export interface Archive {
  readonly url: string;
  /** Archived checkpoints stay on the local disk too, newest first, up to this size. */
  readonly keepLocalBytes: number;
  /** For the journal's use alone: what it returns may change in any release. */
  connect(): unknown;
}

/** The remote manifest: a snapshot of the local one, and a token that is new for each write. */
export interface RemoteManifest {
  readonly token: string;
  readonly snapshot: Uint8Array;
}

export interface UploadSource {
  readonly bytes: number;
  read(position: number, length: number): Promise<Uint8Array>;
}

/** What `Archive.connect` gives: all that the engine knows of a remote store. Failures are `JournalError`s. */
export interface ArchiveConnection {
  /** Resolves once the stored copy is verified. A name always has the same content, so one that is there may stay. */
  upload(name: string, source: UploadSource, signal: AbortSignal): Promise<void>;
  /** `NOT_FOUND` if there is no such checkpoint. */
  read(name: string, position: number, length: number, signal: AbortSignal): Promise<Uint8Array>;
  list(signal: AbortSignal): Promise<string[]>;
  remove(name: string, signal: AbortSignal): Promise<void>;
  abortUnfinishedUploads(signal: AbortSignal): Promise<void>;
  loadManifest(signal: AbortSignal): Promise<RemoteManifest | undefined>;
  /**
   * Writes the manifest, atomically, only if the one there has one of the `expected` tokens; `undefined` among them
   * stands for none being there. Otherwise it is `CONFLICT`.
   */
  commitManifest(next: RemoteManifest, expected: readonly (string | undefined)[], signal: AbortSignal): Promise<void>;
  close(): void;
}
