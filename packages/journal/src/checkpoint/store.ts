import { hasCode, loadCodec } from '@arrow-journal/ipc';
import type { Remote } from '../archive/remote.ts';
import { keepFreedMemory } from '../base/keep-freed-memory.ts';
import { LruCache } from '../base/lru-cache.ts';
import { offsetsOf } from '../base/offset-range.ts';
import { type Directory, parseCheckpointName } from '../io/directory.ts';
import { Damage, ioError, isMissing } from '../io/errors.ts';
import type { ByteRange } from '../io/file-system.ts';
import { readRange } from '../io/files.ts';
import { OpenFiles } from '../io/open-files.ts';
import type { FileRecord } from '../stored/manifest.ts';
import { decodeTrailer, type Footer } from './footer.ts';

/** A checkpoint is not where its record says. Either the record is out of date, or this is damage. */
export class MissingFile extends Damage {
  readonly record: FileRecord;

  constructor(path: string, record: FileRecord) {
    super(path, 'it is missing', offsetsOf(record));
    this.record = record;
  }
}

const LARGE_FILE_BYTES = 2 ** 23;

/**
 * Reads checkpoints, local or archived. A file is open only during a read, so a reader never keeps one from being
 * removed.
 */
export class CheckpointStore {
  readBytes = 0;
  readonly remote: Remote | undefined;
  readonly #directory: Directory;
  readonly #openFiles: OpenFiles;
  readonly #footers = new LruCache<string, Promise<Footer>>(16);

  constructor(directory: Directory, remote?: Remote) {
    this.#directory = directory;
    this.remote = remote;
    this.#openFiles = new OpenFiles(directory.fs);
  }

  pathOf(file: FileRecord): string {
    return file.isLocal ? this.#directory.checkpoint(file.name) : `${this.remote?.url}/checkpoints/${file.name}`;
  }

  /** Reads each range into a buffer of its own. Checksums are not verified here. */
  async read(file: FileRecord, ranges: readonly ByteRange[]): Promise<Uint8Array[]> {
    const path = this.pathOf(file);
    const offsets = offsetsOf(file);
    if (ranges.some(({ position, length }) => position < 0 || length < 0 || position + length > file.bytes)) {
      throw new Damage(path, 'it lists bytes outside itself', offsets);
    }
    if (file.bytes >= LARGE_FILE_BYTES) keepFreedMemory();
    let parts: Uint8Array[];
    try {
      parts = file.isLocal
        ? await this.#readLocal(path, ranges)
        : await Promise.all(ranges.map((range) => this.remote!.read(file, range)));
    } catch (error) {
      throw isMissing(error) || hasCode(error, 'NOT_FOUND')
        ? new MissingFile(path, file)
        : ioError(error, `read ${path}`);
    }
    if (parts.some((part, at) => part.length !== ranges[at]!.length))
      throw new Damage(path, 'it is cut short', offsets);
    for (const part of parts) this.readBytes += part.length;
    return parts;
  }

  /** Reads and verifies a file's footer, and loads the codec that the file needs. */
  footer(file: FileRecord): Promise<Footer> {
    // The key includes the location, so that a failed read of a dropped local copy does not fail reads from the
    // archive.
    return this.#footers.get(`${file.name} ${file.isLocal}`, async () => {
      const [trailer] = await this.read(file, [{ position: file.bytes - file.tailBytes, length: file.tailBytes }]);
      const offsets = offsetsOf(file);
      const footer = decodeTrailer(trailer!, parseCheckpointName(file.name)!.checksum, this.pathOf(file), offsets);
      const { start, end, compression } = footer.index;
      if (start !== file.start || end !== file.end)
        throw new Damage(this.pathOf(file), 'it holds other offsets', offsets);
      if (compression !== 'none') await loadCodec(compression);
      return footer;
    });
  }

  #readLocal(path: string, ranges: readonly ByteRange[]): Promise<Uint8Array[]> {
    return this.#openFiles.use(path, async (handle) => {
      const parts: Uint8Array[] = [];
      for (const { position, length } of ranges) parts.push(await readRange(handle, position, length));
      return parts;
    });
  }
}
