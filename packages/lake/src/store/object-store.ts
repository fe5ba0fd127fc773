export interface ObjectInfo {
  readonly key: string;
  readonly bytes: number;
  readonly modifiedMs: number;
}

export interface StoredObject {
  readonly bytes: Uint8Array;
  /** Identifies this version of the object, like an ETag. Pass it to `replace`. */
  readonly tag: string;
}

/** Bytes that are read a range at a time. `read` returns exactly `length` of them. */
export interface UploadSource {
  readonly bytes: number;
  read(start: number, length: number): Promise<Uint8Array>;
}

/**
 * Stores whole objects under one root, with keys that may contain `/`. A write is atomic, and is durable once it
 * resolves. A write that rejects may still have happened. Failures are `JournalError`s with the code `IO_FAILED`,
 * `DISK_FULL` or `ABORTED`, or `NOT_FOUND` for a missing bucket. Reading a missing object returns undefined.
 */
export interface ObjectStore {
  /** The URL or path of the root, without a trailing slash. It never contains credentials. */
  readonly url: string;

  get(key: string, signal?: AbortSignal): Promise<StoredObject | undefined>;

  /** Returns exactly `length` bytes in a new buffer. Throws `CORRUPT` if the object is too short. */
  getRange(key: string, start: number, length: number, signal?: AbortSignal): Promise<Uint8Array | undefined>;

  head(key: string, signal?: AbortSignal): Promise<ObjectInfo | undefined>;

  /** Lists the objects whose keys start with `prefix` and sort after `after`, ordered by their keys' UTF-8 bytes. */
  list(prefix: string, after?: string, signal?: AbortSignal): AsyncIterable<ObjectInfo>;

  /** Creates or overwrites an object, and returns its new tag. */
  put(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string>;

  /** Returns the new tag, or undefined if another write created the key first, even with the same bytes. */
  putIfAbsent(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string | undefined>;

  /** Returns the new tag, or undefined if the object is gone or no longer has the given `tag`. */
  replace(key: string, bytes: Uint8Array, tag: string, signal?: AbortSignal): Promise<string | undefined>;

  /** Like `put`, but for an object of any size, in bounded memory. It resolves once the stored object is verified. */
  upload(key: string, source: UploadSource, signal?: AbortSignal): Promise<void>;

  /** Discards the unfinished uploads under `prefix` that began before the given time, and returns their number. */
  abortUploads(prefix: string, beforeMs: number, signal?: AbortSignal): Promise<number>;

  delete(key: string, signal?: AbortSignal): Promise<void>;

  /** Closes the connections. Requests that are in progress fail. */
  close(): void;
}

export function sourceOf(bytes: Uint8Array): UploadSource {
  return { bytes: bytes.length, read: async (start, length) => bytes.subarray(start, start + length) };
}
