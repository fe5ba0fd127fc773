import { isAscii, isUtf8 } from 'node:buffer';
import { JournalError } from '@arrow-journal/ipc';
import { flag } from '../base/options.ts';
import { type Chunks, NO_TEXT, peek } from './chunks.ts';
import { guessCodePage } from './code-page.ts';

/** Converts the next chunk to UTF-8. Called without a chunk, it flushes what is left at the end of the input. */
type Transcoder = (chunk?: Buffer) => Buffer;

const MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Replaces text that could not be decoded. This byte is never valid in UTF-8, so its row is reported as a bad row. */
const UNDECODABLE = Buffer.of(0xff);
const EVIDENCE_BYTES = 2 ** 16;
/** How much of the text before the first byte outside ASCII counts as evidence too. */
const WORD_BYTES = 16;
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** The code page of a text that is not Unicode, where no option names it. */
export interface CodePage {
  /** It is set at the first bytes that are not UTF-8. If it is set before that, it replaces the detection. */
  name?: string | undefined;
  isUsed?: boolean;
}

function markOf(firstBytes: Buffer): [hex: string, encoding: string] | undefined {
  const start = firstBytes.toString('hex', 0, 4);
  return MARKS.find(([hex]) => start.startsWith(hex));
}

/**
 * The encoding that a byte-order mark declares, or UTF-16 if every other byte is zero. Otherwise it returns undefined.
 */
export function wideEncodingOf(firstBytes: Buffer): string | undefined {
  const marked = markOf(firstBytes);
  if (marked) return marked[1];
  const zeros = [0, 0];
  const length = Math.min(firstBytes.length, 256);
  for (let at = 0; at < length; at++) if (firstBytes[at] === 0) zeros[at % 2]!++;
  const [even = 0, odd = 0] = zeros;
  if (odd > length / 8 && even <= odd / 8) return 'utf-16le';
  return even > length / 8 && odd <= even / 8 ? 'utf-16be' : undefined;
}

function toUtf8(text: string, undecodable: RegExp): Buffer {
  if (!undecodable.test(text)) return Buffer.from(text);
  return Buffer.concat(text.split(undecodable).flatMap((part) => [UNDECODABLE, Buffer.from(part)])).subarray(1);
}

/**
 * Transcodes UTF-16 and UTF-32. `TextDecoder` lacks UTF-32, and replaces a lone surrogate with U+FFFD, which valid text
 * may also contain.
 */
function wideTranscoder(encoding: string): Transcoder {
  const width = encoding.startsWith('utf-32') ? 4 : 2;
  const isBigEndian = encoding.endsWith('be');
  let rest = NO_TEXT;
  return (chunk) => {
    if (!chunk) return rest.length > 0 ? UNDECODABLE : NO_TEXT;
    const bytes = Buffer.concat([rest, chunk]);
    let end = bytes.length - (bytes.length % width);
    if (width === 2 && (bytes[isBigEndian ? end - 2 : end - 1]! & 0xfc) === 0xd8) end -= 2;
    rest = bytes.subarray(end);
    const units = bytes.subarray(0, end);
    if (isBigEndian) units[width === 2 ? 'swap16' : 'swap32']();
    let text = width === 2 ? units.toString('utf16le') : '';
    for (let at = 0; width === 4 && at < end; at += 4) {
      const point = units.readUInt32LE(at);
      text += point > 0x10ffff ? '\udc00' : String.fromCodePoint(point);
    }
    return toUtf8(text, /\p{Surrogate}/u);
  };
}

function transcoderFor(encoding: string): Transcoder {
  if (encoding === 'utf-8') return (chunk) => chunk ?? NO_TEXT;
  if (encoding.startsWith('utf-')) return wideTranscoder(encoding);
  const decoder = new TextDecoder(encoding);
  // Some Node releases decode Windows-1252 as Latin-1 unless `stream` is set.
  return (chunk) => toUtf8(chunk ? decoder.decode(chunk, { stream: true }) : decoder.decode(), /\ufffd/);
}

/** Whether `bytes`, which begin near the first byte outside ASCII, are mostly UTF-8. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const text = bytes.toString('latin1');
  const sequences = text.match(UTF8_SEQUENCE)?.length ?? 0;
  // The bytes may end within a character.
  const whole = sequences > 0 ? text.replace(/[\xc2-\xf4][\x80-\xbf]{0,3}$/, '') : text;
  return sequences >= (whole.replace(UTF8_SEQUENCE, '').match(/[\x80-\xff]/g)?.length ?? 0);
}

/** Decodes text of unknown encoding. ASCII passes through, and the first lines with other bytes decide the encoding. */
async function* decodeUnmarked(chunks: Chunks, name: string, codePage: CodePage): Chunks {
  let held = NO_TEXT;
  let transcode: Transcoder | undefined;
  const decodeHeld = () => {
    const evidence = held.subarray(0, EVIDENCE_BYTES);
    codePage.isUsed = !isMostlyUtf8(evidence);
    if (codePage.isUsed) codePage.name ??= guessCodePage(evidence, name);
    transcode = transcoderFor(codePage.isUsed ? codePage.name! : 'utf-8');
    return transcode(held);
  };
  for await (const chunk of chunks) {
    if (codePage.isUsed && !isAscii(chunk) && isUtf8(chunk)) {
      const advice = `Split it, or name the encoding with ${flag('encoding', 'NAME')}.`;
      throw new JournalError('INVALID_INPUT', `${name} begins in ${codePage.name} and goes on in UTF-8. ${advice}`);
    }
    if (transcode) yield transcode(chunk);
    else if (held.length === 0 && isAscii(chunk)) yield chunk;
    else {
      const first = chunk.findIndex((byte) => byte > 127);
      const ascii =
        held.length > 0
          ? 0
          : Math.max(0, first - WORD_BYTES, chunk.lastIndexOf('\n', first) + 1, chunk.lastIndexOf('\r', first) + 1);
      if (ascii > 0) yield chunk.subarray(0, ascii);
      held = Buffer.concat([held, chunk.subarray(ascii)]);
      if (held.length >= EVIDENCE_BYTES || held.includes('\n', 1) || held.includes('\r', 1)) yield decodeHeld();
    }
  }
  if (!transcode && held.length > 0) yield decodeHeld();
}

/**
 * Converts text to UTF-8 and removes its byte-order mark. A mark overrides `encoding`. The result may contain invalid
 * sequences.
 */
export async function* decodeText(
  bytes: Chunks,
  name: string,
  encoding: string | undefined,
  codePage: CodePage,
): Chunks {
  const [firstBytes, chunks] = await peek(bytes, (start) => start.length >= 4 || start.at(-1) === 0x0a);
  const mark = markOf(firstBytes);
  const known = mark?.[1] ?? encoding ?? wideEncodingOf(firstBytes);
  if (!known) return yield* decodeUnmarked(chunks, name, codePage);
  const transcode = transcoderFor(known);
  let markBytes = (mark?.[0].length ?? 0) / 2;
  for await (const chunk of chunks) {
    yield transcode(chunk.subarray(markBytes));
    markBytes = 0;
  }
  yield transcode();
}
