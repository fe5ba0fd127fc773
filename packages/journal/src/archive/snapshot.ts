import { setImmediate } from 'node:timers/promises';
import { Damage } from '../io/errors.ts';
import { asBuffer } from '../io/files.ts';
import { decodeFrames, decodeHead, encodeFrames, encodeHead } from '../manifest/format.ts';
import { Manifest } from '../manifest/manifest.ts';

/**
 * A manifest in one piece, with every file as archived: the length of a head, the head, and a catalog. The manifest
 * must not change meanwhile.
 */
export async function encodeSnapshot({ head, files, sources }: Manifest): Promise<Uint8Array> {
  const frames: Buffer[] = [];
  let bytes = 0;
  for (const frame of encodeFrames(
    files.map((file) => ({ ...file, isLocal: false, isArchived: true })),
    sources.values(),
  )) {
    frames.push(frame);
    bytes += frame.length;
    await setImmediate();
  }
  const catalog = { number: 0, bytes, records: files.length + sources.size };
  const encoded = encodeHead({ ...head, closedAt: undefined, archive: undefined, catalog, recent: [] });
  const length = Buffer.alloc(4);
  length.writeUInt32LE(encoded.length);
  return Buffer.concat([length, encoded, ...frames]);
}

export function decodeSnapshot(snapshot: Uint8Array, url: string): Manifest {
  const path = `${url}/MANIFEST`;
  const headEnd = snapshot.length < 4 ? 4 : 4 + asBuffer(snapshot).readUInt32LE();
  const head = decodeHead(snapshot.subarray(4, headEnd), path);
  if (snapshot.length - headEnd !== head.catalog.bytes) throw new Damage(path, 'it is cut short');
  const manifest = new Manifest(head);
  manifest.apply(head, decodeFrames(snapshot.subarray(headEnd), path));
  manifest.check(path);
  return manifest;
}
