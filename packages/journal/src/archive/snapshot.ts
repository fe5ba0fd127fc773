import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { constants, createGzip, gunzip } from 'node:zlib';
import { JournalError, messageOf } from '@arrow-journal/ipc';
import type { ArchiveConnection } from '../base/archive.ts';
import { Damage } from '../io/errors.ts';
import { Manifest } from '../manifest/manifest.ts';
import {
  decodeFrames,
  decodeRoot,
  type Edit,
  encodeFrames,
  encodeRoot,
  type ManifestRoot,
} from '../stored/manifest.ts';

/** A manifest as it stood at one moment. */
export interface Snapshot extends Edit {
  readonly root: ManifestRoot;
}

export interface StoredSnapshot {
  /** Every file in it is archived and not local. */
  readonly manifest: Manifest;
  /** Chosen by its writer. No two snapshots are ever stored with the same one. */
  readonly token: string;
  readonly tag: string;
}

export function snapshotOf({ root, files, sources }: Manifest): Snapshot {
  return { root, files: [...files], sources: [...sources.values()] };
}

/** Differs between two moments of a journal if the archive should know of the change. Sources move with `appends`. */
export function summaryOf({ root, files }: Pick<Snapshot, 'root' | 'files'>): string {
  const { startOffset, endOffset, appends, watermark, schema, timeColumn, tieBreakers } = root;
  const names = files.map((file) => file.name);
  return JSON.stringify([startOffset, endOffset, appends, watermark, schema, timeColumn, tieBreakers, names]);
}

/** Gzip of: the length of a head, the head, and the frames of a catalog. */
export async function encodeSnapshot({ root, files, sources }: Snapshot, token: string): Promise<Uint8Array> {
  const archive = { url: '', committed: token, intended: undefined };
  const catalog = { number: 0, bytes: 0, records: files.length + sources.length };
  const encoded = encodeRoot({ ...root, closedAt: undefined, archive, catalog, recent: [] });
  const length = Buffer.alloc(4);
  length.writeUInt32LE(encoded.length);
  const archived = files.map((file) => ({ ...file, isLocal: false, isArchived: true }));
  // Frames are encoded as the compressor takes them, so a million sources do not hold up the event loop.
  const parts = function* () {
    yield Buffer.concat([length, encoded]);
    yield* encodeFrames(archived, sources);
  };
  const gzip = createGzip({ level: constants.Z_BEST_SPEED });
  const [bytes] = await Promise.all([buffer(gzip), pipeline(parts, gzip)]);
  return bytes;
}

async function decodeSnapshot(stored: Uint8Array, path: string): Promise<Omit<StoredSnapshot, 'tag'>> {
  const bytes = await promisify(gunzip)(stored).catch((cause) => {
    throw new Damage(path, `it cannot be unpacked (${messageOf(cause)})`, undefined, cause);
  });
  const rootEnd = bytes.length < 4 ? 4 : 4 + bytes.readUInt32LE();
  const root = decodeRoot(bytes.subarray(4, rootEnd), path);
  const manifest = new Manifest(root);
  manifest.apply(root, decodeFrames(bytes.subarray(rootEnd), path));
  const token = root.archive?.committed;
  if (token === undefined || manifest.files.length + manifest.sources.size !== root.catalog.records)
    throw new Damage(path, 'it is incomplete');
  manifest.check(path);
  return { manifest, token };
}

/** Nothing if the archive has no manifest. */
export async function loadSnapshot(
  connection: ArchiveConnection,
  url: string,
  signal: AbortSignal,
): Promise<StoredSnapshot | undefined> {
  const stored = await connection.loadManifest(signal);
  try {
    return stored && { ...(await decodeSnapshot(stored.bytes, `${url}/MANIFEST`)), tag: stored.tag };
  } catch (cause) {
    if (!(cause instanceof Damage)) throw cause;
    // The usual advice is a repair, which does not reach the archive.
    const advice = 'Check the URL, or put back the latest intact version of that object.';
    throw new JournalError('CORRUPT', `${cause.file} is damaged: ${cause.problem}. ${advice}`, { cause });
  }
}
