import { FILE_END_BYTES, footerBytes } from '@arrow-journal/ipc';
import { offsetsOf } from '../base/offset-range.ts';
import { objectOf } from '../base/parsers.ts';
import { decodeTrailer, type Footer } from '../checkpoint/footer.ts';
import { type Directory, parseCheckpointName } from '../io/directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import type { File } from '../io/file-system.ts';
import { asBuffer, readRange, withFile } from '../io/files.ts';
import { type FileInfo, type FileRecord, fileInfoParsers } from '../stored/manifest.ts';
import { TimeAxis } from '../time/axis.ts';

/** The end-of-stream mark before the footer is part of the trailer. */
const END_OF_STREAM_BYTES = 8;
const pickInfo = objectOf<FileInfo>(fileInfoParsers);

/** Reads everything after the last block. Returns undefined if the file does not end like an Arrow file. */
async function readTrailer(file: File, size: number): Promise<Uint8Array | undefined> {
  const ending = await readRange(file, Math.max(0, size - FILE_END_BYTES), FILE_END_BYTES);
  let length: number;
  try {
    length = Math.min(size, footerBytes(ending) + END_OF_STREAM_BYTES);
  } catch {
    return undefined;
  }
  return readRange(file, size - length, length);
}

/** The file holds a different checkpoint than its name says. Its blocks are intact, but belong at other offsets. */
export class WrongFile extends Damage {}

/** Builds a checkpoint's record from its footer alone, without the manifest. */
export async function readOwnRecord(
  directory: Directory,
  name: string,
): Promise<{ record: FileRecord; footer: Footer }> {
  const path = directory.checkpoint(name);
  const { start, end, checksum } = parseCheckpointName(name)!;
  const offsets = offsetsOf({ start, end });
  const found = await withFile(directory.fs, path, 'read', async (file) => {
    const bytes = await file.size();
    return { bytes, trailer: await readTrailer(file, bytes) };
  }).catch(unlessMissing);
  if (!found?.trailer) throw new Damage(path, found ? 'it does not end with a footer' : 'it is missing', offsets);
  const { bytes, trailer } = found;
  const stated = Number.parseInt(/crc32=(.{8})/.exec(asBuffer(trailer).toString('latin1'))?.[1] ?? '', 16);
  const footer = decodeTrailer(trailer, stated, path, offsets);
  if (stated !== checksum || footer.index.start !== start || footer.index.end !== end)
    throw new WrongFile(path, 'it holds another checkpoint', offsets);
  const record = {
    name,
    bytes,
    tailBytes: trailer.length,
    ...pickInfo(footer.index),
    isLocal: true,
    isArchived: false,
    timeUnit: TimeAxis.of(footer.spec, footer.index)?.unit,
  };
  return { record, footer };
}
