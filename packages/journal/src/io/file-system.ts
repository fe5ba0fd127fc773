/**
 * All the I/O of the engine. Failures are errors with a `code` such as `ENOENT` or `ENOSPC`, as in Node. Data is not
 * durable until its file is synced, and a name is not durable until its directory is synced.
 */
export interface FileSystem {
  open(path: string, mode: OpenMode, options?: CreateOptions): Promise<File>;
  /** Opens a scratch file, which disappears when it is closed or the process ends. */
  openTemporary(): Promise<File>;
  rename(from: string, to: string): Promise<void>;
  /** Gives a file a second name. */
  link(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  list(directory: string): Promise<string[]>;
  /** Creates missing parents too, and succeeds if the directory exists. */
  makeDirectory(path: string): Promise<void>;
  syncDirectory(path: string): Promise<void>;
  /** Locks a file exclusively, and returns the function that unlocks it. Returns undefined if it is already locked. */
  lock(path: string): Promise<(() => Promise<void>) | undefined>;
  /**
   * Opens a directory, and returns a path that leads to it even if it is moved. Returns undefined if the system has
   * none.
   */
  anchor(directory: string): Promise<Anchor | undefined>;
  /** Identifies the file at `path`, like an inode number. Returns undefined if there is no file. */
  identifyBlocking(path: string): string | undefined;
  listBlocking(directory: string): string[];
  /** Reads a whole file, or as much of a range as the file has. */
  readBlocking(path: string, range?: ByteRange): Uint8Array;
  /**
   * Calls `onChange` after changes to the files in a directory, until the returned function is called. It may miss
   * changes, and does not keep the process alive. Returns undefined if the directory cannot be watched.
   */
  watch(directory: string, onChange: () => void): (() => void) | undefined;
}

/**
 * `create` creates or empties the file; the other modes need it to exist. A write to a `durable` file returns only once
 * the written bytes are on stable storage.
 */
export type OpenMode = 'read' | 'create' | 'update' | 'durable';

export interface Anchor {
  readonly path: string;
  release(): Promise<void>;
}

export interface CreateOptions {
  /** Fails if the file exists, where `create` would empty it. */
  readonly isExclusive?: boolean | undefined;
  /** The permission bits of a new file. */
  readonly permissions?: number | undefined;
}

export interface File {
  /** May read less than asked. Returns 0 at the end of the file. */
  read(target: Uint8Array, position: number): Promise<number>;
  /** May write less than asked. */
  write(chunks: readonly Uint8Array[], position: number): Promise<number>;
  writeBlocking(chunks: readonly Uint8Array[], position: number): number;
  /** Also works on a file that was opened for reading. */
  sync(): Promise<void>;
  truncate(size: number): Promise<void>;
  size(): Promise<number>;
  close(): Promise<void>;
}

export interface ByteRange {
  readonly position: number;
  readonly length: number;
}
