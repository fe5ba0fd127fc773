export interface ObjectInfo {
  readonly key: string;
  readonly bytes: number;
  readonly modifiedMs: number;
}

export interface StoredObject {
  readonly bytes: Uint8Array;
  /** Names this content of the object, for `replace`. */
  readonly tag: string;
}

/** Bytes that are read a range at a time. `read` returns exactly `length` of them. */
export interface UploadSource {
  readonly bytes: number;
  read(start: number, length: number): Promise<Uint8Array>;
}

/**
 * Whole objects under one root, by keys with `/` in them. A write is atomic, and durable once it resolves; one that
 * rejects may still have happened. Failures are `JournalError`s: `IO_FAILED`, `DISK_FULL`, `ABORTED`, or `NOT_FOUND`
 * for a missing bucket. A missing object is no failure.
 */
export interface ObjectStore {
  /** The root, without a slash at its end. It never holds credentials. */
  readonly url: string;

  get(key: string, signal?: AbortSignal): Promise<StoredObject | undefined>;

  /** Exactly `length` bytes in a buffer of their own, or `CORRUPT` if the object ends before them. */
  getRange(key: string, start: number, length: number, signal?: AbortSignal): Promise<Uint8Array | undefined>;

  head(key: string, signal?: AbortSignal): Promise<ObjectInfo | undefined>;

  /** The objects whose keys start with `prefix` and follow `after`, in the order of their keys' UTF-8 bytes. */
  list(prefix: string, after?: string, signal?: AbortSignal): AsyncIterable<ObjectInfo>;

  /** Resolves to the new tag. */
  put(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string>;

  /** Resolves to the new tag, or to nothing if another write has the key, even one with the same bytes. */
  putIfAbsent(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string | undefined>;

  /** Resolves to the new tag, or to nothing if the object is gone or another write has replaced the one with `tag`. */
  replace(key: string, bytes: Uint8Array, tag: string, signal?: AbortSignal): Promise<string | undefined>;

  /** A `put` of any size in bounded memory. It resolves once the stored object is verified. */
  upload(key: string, source: UploadSource, signal?: AbortSignal): Promise<void>;

  /** Discards what killed writes under `prefix` left, if they began before the given time. Resolves to how many. */
  abortUploads(prefix: string, beforeMs: number, signal?: AbortSignal): Promise<number>;

  delete(key: string, signal?: AbortSignal): Promise<void>;

  /** Frees connections. Requests under way fail. */
  close(): void;
}

export function sourceOf(bytes: Uint8Array): UploadSource {
  return { bytes: bytes.length, read: async (start, length) => bytes.subarray(start, start + length) };
}
