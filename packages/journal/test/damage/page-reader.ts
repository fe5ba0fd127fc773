/** A reader of the stored format that follows docs/internals/format.md and imports nothing of the engine. */
import { crc32 } from 'node:zlib';
import { tableFromIPC } from '@uwdata/flechette';

/** Gives the bytes of a file, by its path within the journal. */
export type ReadFile = (path: string) => Uint8Array;

const KINDS = [undefined, 'append', 'vouch', 'seal', 'description'];
const tenDigits = (number: number) => String(number).padStart(10, '0');

export const segmentPath = (segment: number) => `wal/${tenDigits(segment)}.wal`;
export const catalogPath = (number: number) => `${tenDigits(number)}.catalog`;

function demand(holds: boolean, what: string): void {
  if (!holds) throw new Error(`Not as the page says: ${what}.`);
}

export function envelopeChecksum(bytes: Buffer): number {
  return crc32(Buffer.concat([bytes.subarray(0, 12), bytes.subarray(16)]));
}

export function readEnvelope(stored: Uint8Array, magic: string) {
  const bytes = Buffer.from(stored);
  demand(bytes.toString('latin1', 0, 8) === magic && [1, 2].includes(bytes.readUInt32LE(8)), 'magic and version');
  demand(bytes.readUInt32LE(12) === envelopeChecksum(bytes), 'envelope checksum');
  return JSON.parse(bytes.toString('utf8', 16));
}

export function readFrames(stored: Uint8Array) {
  const bytes = Buffer.from(stored);
  const frames = [];
  for (let position = 0; position < bytes.length; position = frames.at(-1).end) {
    const end = position + 8 + bytes.readUInt32LE(position);
    const json = bytes.subarray(position + 8, end);
    demand(crc32(json) === bytes.readUInt32LE(position + 4), 'frame checksum');
    frames.push({ position, end, edit: JSON.parse(json.toString()) });
  }
  return frames;
}

export function readManifest(read: ReadFile) {
  const head = readEnvelope(read('MANIFEST'), 'ARROWJNL');
  const { number, bytes } = head.catalog;
  const frames = bytes > 0 ? readFrames(read(catalogPath(number)).subarray(0, bytes)) : [];
  let files = [];
  const sources = new Map();
  for (const edit of [...frames.map((frame) => frame.edit), ...head.recent]) {
    for (const file of edit.files)
      files = [...files.filter(({ start, end }) => end <= file.start || start >= file.end), file];
    for (const source of edit.sources) sources.set(source[0], source);
  }
  return { head, sources, files: files.filter(({ end }) => end > head.startOffset).sort((a, b) => a.start - b.start) };
}

export function headerChecksum(bytes: Buffer, position: number, id: string): number {
  return crc32(bytes.subarray(position, position + 60), (crc32(id) ^ position) >>> 0);
}

function readEntry(bytes: Buffer, position: number, segment: number, id: string) {
  const word = (at: number) => bytes.readUInt32LE(position + at);
  if (position + 64 > bytes.length || word(60) !== headerChecksum(bytes, position, id)) return undefined;
  if (bytes.readUInt16LE(position + 2) !== 0xe5a7 || word(4) !== segment) return undefined;
  const end = position + word(16);
  const body = bytes.subarray(position + 64, end);
  if (end > bytes.length || crc32(body) !== word(56)) return undefined;
  const progress = body.subarray(word(48), word(48) + word(52));
  demand(crc32(progress) === word(20), 'progress checksum');
  return {
    path: segmentPath(segment),
    segment,
    position,
    end,
    kind: KINDS[bytes[position]!],
    endsGroup: bytes[position + 1] === 1,
    ordinal: word(8),
    synced: word(12),
    offset: Number(bytes.readBigUInt64LE(position + 24)),
    appendedAt: Number(bytes.readBigUInt64LE(position + 32)),
    rows: word(40),
    schemaChecksum: word(44),
    schema: body.subarray(0, word(48)),
    progress: progress.length > 0 ? JSON.parse(progress.toString()) : {},
    messages: body.subarray(word(48) + Math.ceil(word(52) / 8) * 8),
  };
}

/** The entries of every whole group after the manifest's WAL offset. */
export function readEntries(read: ReadFile, { id, wal }) {
  const entries = [];
  let whole = 0;
  for (let { segment, position } = wal; ; ) {
    const bytes = Buffer.from(read(segmentPath(segment)));
    demand(
      bytes.toString('latin1', 0, 4) === 'AJWL' && [1, 2].includes(bytes.readUInt32LE(4)),
      'segment magic and version',
    );
    demand(bytes.toString('hex', 8, 24) === id.replaceAll('-', ''), 'segment id');
    demand(bytes.readUInt32LE(24) === segment && bytes.readUInt32LE(28) === crc32(bytes.subarray(0, 28)), 'segment');
    const entry = readEntry(bytes, position, segment, id);
    if (!entry) return entries.slice(0, whole);
    entries.push(entry);
    if (entry.endsGroup) whole = entries.length;
    [segment, position] = entry.kind === 'seal' ? [segment + 1, 32] : [segment, entry.end];
  }
}

/** The rows after the checkpoints, and the sources and the watermark at the end of the journal. */
export function readLog(read: ReadFile) {
  const { head, sources } = readManifest(read);
  let { watermark, endOffset, appends } = head;
  let schema = Buffer.from(head.schema ?? '', 'base64');
  const rows = [];
  for (const entry of readEntries(read, head).filter(({ kind }) => kind === 'append')) {
    demand(entry.offset === endOffset && entry.ordinal === appends++, 'an entry follows the one before');
    if (entry.schema.length > 0) schema = entry.schema;
    if (entry.rows > 0) {
      demand(crc32(schema) === entry.schemaChecksum, 'schema checksum');
      rows.push(...tableFromIPC(new Uint8Array(Buffer.concat([schema, entry.messages]))).toArray());
    }
    endOffset += entry.rows;
    watermark = entry.progress.watermark ?? watermark;
    if (entry.progress.source) sources.set(entry.progress.source[0], entry.progress.source);
  }
  return { rows, sources, watermark, endOffset };
}

export function tailChecksum(tail: Buffer): { checksum: number; digitsAt: number } {
  const digitsAt = tail.indexOf('crc32=') + 6;
  return { checksum: crc32(Buffer.concat([tail.subarray(0, digitsAt), tail.subarray(digitsAt + 8)])), digitsAt };
}

/** Checks every checksum of a checkpoint, and returns its index and where its messages lie. */
export function readCheckpoint(read: ReadFile, { name, bytes: size, tailBytes, start }) {
  const bytes = Buffer.from(read(`checkpoints/${name}`));
  const tail = bytes.subarray(size - tailBytes);
  demand(tailChecksum(tail).checksum === Number.parseInt(name.slice(34, 42), 16), 'tail checksum');
  // A flatbuffer string has its length in front, which spares this reader a parser of footers.
  const indexAt = tail.indexOf('{"version":');
  const index = JSON.parse(tail.toString('utf8', indexAt, indexAt + tail.readUInt32LE(indexAt - 4)));
  let position = 16 + bytes.readUInt32LE(12);
  demand(crc32(bytes.subarray(0, position)) === index.headChecksum, 'head checksum');
  const messages = [...index.dictionaries, ...index.blocks].map(({ metadata, columnBytes, columns, rows }) => {
    const bodyAt = position + 8 + bytes.readUInt32LE(position + 4);
    demand(crc32(bytes.subarray(position, bodyAt)) === metadata, 'metadata checksum');
    let end = bodyAt;
    for (const [column, length] of columnBytes.entries()) {
      end += length;
      demand(crc32(bytes.subarray(bodyAt, end)) === columns[column], 'column checksum');
    }
    const covered = Buffer.concat([bytes.subarray(bodyAt, end), bytes.subarray(position, bodyAt - 4)]);
    demand((crc32(covered) ^ position) === bytes.readInt32LE(bodyAt - 4), 'label checksum');
    demand(bytes.readUInt32LE(bodyAt - 8) === index.schema, 'label schema');
    const message = { position, end, offset: start + Number(bytes.readBigUInt64LE(bodyAt - 16)), rows };
    position = end;
    return message;
  });
  demand(position === size - tailBytes, 'the tail follows the last block');
  return { index, dictionaries: messages.slice(0, index.dictionaries.length), blocks: messages.filter((m) => m.rows) };
}
