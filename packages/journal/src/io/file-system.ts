/**
 * All the I/O of the engine. Failures are errors with a `code` such as `ENOENT` or `ENOSPC`, as Node's are. Nothing
 * is durable until its file is synced, and no name is until its directory is.
 */
export interface FileSystem {
  open(path: string, mode: OpenMode, options?: CreateOptions): Promise<File>;
  /** A file to write and read back, which vanishes when it is closed or the process ends. */
  openTemporary(): Promise<File>;
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  list(directory: string): Promise<string[]>;
  /** Makes its parents too, and succeeds if it exists. */
  makeDirectory(path: string): Promise<void>;
  syncDirectory(path: string): Promise<void>;
  /** Takes the exclusive lock on a file and returns its release, or nothing if another holder has it. */
  lock(path: string): Promise<(() => Promise<void>) | undefined>;
  listBlocking(directory: string): string[];
  readBlocking(path: string): Uint8Array;
}

/**
 * `create` empties or makes the file; the other modes need it to exist. A write to a `durable` file returns once the
 * bytes that it reports as written are on stable storage.
 */
export type OpenMode = 'read' | 'create' | 'update' | 'durable';

export interface CreateOptions {
  /** Fails if the file exists, where `create` would empty it. */
  readonly isExclusive?: boolean | undefined;
  /** The permission bits of a new file. */
  readonly permissions?: number | undefined;
}

export interface File {
  /** May read less than asked; 0 is the end of the file. */
  read(target: Uint8Array, position: number): Promise<number>;
  /** May write less than asked. */
  write(chunks: readonly Uint8Array[], position: number): Promise<number>;
  writeBlocking(chunks: readonly Uint8Array[], position: number): number;
  /** Works on a file opened to read, too. */
  sync(): Promise<void>;
  truncate(size: number): Promise<void>;
  size(): Promise<number>;
  close(): Promise<void>;
}
