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
  /** Every file in it is marked as archived and not local. */
  readonly manifest: Manifest;
  /** A random id that the writer gave this snapshot. No two stored snapshots have the same token. */
  readonly token: string;
  readonly tag: string;
}

export function snapshotOf({ root, files, sources }: Manifest): Snapshot {
  return { root, files: [...files], sources: [...sources.values()] };
}

/**
 * Returns a string that changes whenever the archive needs a new snapshot. Sources change only together with `appends`.
 */
export function summaryOf({ root, files }: Pick<Snapshot, 'root' | 'files'>): string {
  const { startOffset, endOffset, appends, watermark, schema, timeColumn, tieBreakers, lastDrop } = root;
  const names = files.map((file) => file.name);
  return JSON.stringify([startOffset, endOffset, appends, watermark, schema, timeColumn, tieBreakers, lastDrop, names]);
}

/** A snapshot is a gzip stream of the root's length, the root, and the frames of a catalog. */
export async function encodeSnapshot({ root, files, sources }: Snapshot, token: string): Promise<Uint8Array> {
  const archive = { url: '', committed: token, intended: undefined };
  const catalog = { number: 0, bytes: 0, records: files.length + sources.length };
  const encoded = encodeRoot({ ...root, closedAt: undefined, archive, catalog, recent: [] });
  const length = Buffer.alloc(4);
  length.writeUInt32LE(encoded.length);
  const archived = files.map((file) => ({ ...file, isLocal: false, isArchived: true }));
  // Frames are encoded only as gzip asks for them, so that a million sources do not block the event loop.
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

/** Returns undefined if the archive has no manifest. */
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
    // The usual message recommends a repair, which cannot mend the archive.
    const advice = 'Check the URL, or put back the latest intact version of that object.';
    throw new JournalError('CORRUPT', `${cause.file} is damaged: ${cause.problem}. ${advice}`, { cause });
  }
}
