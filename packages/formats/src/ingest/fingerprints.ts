import { hasCode } from '@arrow-journal/ipc';
import { checksumOf } from '@arrow-journal/journal';
import type { InputSettings } from '../base/options.ts';
import type { Chunks } from '../input/chunks.ts';
import { type CodePage, decodeText } from '../input/decode.ts';
import type { Input } from '../input/input.ts';
import { recognise } from '../input/recognise.ts';
import { openText } from '../text/open-text.ts';
import { codePageOf, markOf, type ResumePoint, type RowMark } from '../text/resume-point.ts';
import type { FileState, Fingerprint } from './file-state.ts';

/** The fingerprint of what has been ingested from a file. Returns undefined if nothing has. */
export function storedPartOf({ text, columnar }: FileState): Fingerprint | undefined {
  if (!text?.openLine) return text ? { bytes: text.position, checksum: text.checksum } : columnar;
  // CRC-32 is linear, so the checksum of two parts together follows from theirs and from the length of the second.
  const zeros = Buffer.alloc(text.openLine.bytes);
  const checksum = (text.openLine.checksum ^ checksumOf(zeros, text.checksum) ^ checksumOf(zeros)) >>> 0;
  return { bytes: text.position + zeros.length, checksum };
}

/** Yields the fingerprint of `chunks` at each of the ascending `lengths` that they reach, and last that of them all. */
async function* fingerprintsAt(chunks: Chunks, lengths: readonly number[]): AsyncGenerator<Fingerprint> {
  let [bytes, checksum, next] = [0, 0, 0];
  for await (let chunk of chunks) {
    for (; next < lengths.length && lengths[next]! - bytes <= chunk.length; next++) {
      const part = chunk.subarray(0, lengths[next]! - bytes);
      [bytes, checksum, chunk] = [bytes + part.length, checksumOf(part, checksum), chunk.subarray(part.length)];
      yield { bytes, checksum };
    }
    [bytes, checksum] = [bytes + chunk.length, checksumOf(chunk, checksum)];
  }
  yield { bytes, checksum };
}

/**
 * Reads a whole file to get its fingerprint, which also detects damage to a compressed file. `hasPrefix` is true if the
 * file begins with the bytes that `earlier` describes.
 */
export async function fingerprintOf(
  input: Input,
  earlier: Fingerprint | undefined,
  signal: AbortSignal | undefined,
): Promise<{ whole: Fingerprint; hasPrefix: boolean }> {
  const content = await input.open(signal);
  const found: Fingerprint[] = [];
  try {
    for await (const each of fingerprintsAt(content.chunks, earlier ? [earlier.bytes] : [])) found.push(each);
  } finally {
    await content.close();
  }
  return { whole: found.at(-1)!, hasPrefix: found.length > 1 && found[0]!.checksum === earlier?.checksum };
}

/** A file that cannot be read as a table matches nothing. Its own ingest says why. */
function ignoreBadContent(error: unknown): undefined {
  if (!hasCode(error, 'INVALID_INPUT') && !hasCode(error, 'UNSUPPORTED_FORMAT')) throw error;
  return undefined;
}

/** The fingerprints of the start of a file at each of the ascending `lengths`, as `storedPartOf` would give them. */
export async function startsOf(
  input: Input,
  lengths: readonly number[],
  settings: InputSettings,
  codePage: CodePage,
): Promise<Fingerprint[]> {
  const found: Fingerprint[] = [];
  const content = await input.open(settings.signal).catch(ignoreBadContent);
  if (!content) return found;
  try {
    const isText = recognise(input.name, content.firstBytes, settings.format) === 'text';
    const chunks = isText ? decodeText(content.chunks, input.name, settings.encoding, codePage) : content.chunks;
    for await (const each of fingerprintsAt(chunks, lengths)) if (found.push(each) >= lengths.length) break;
  } catch (error) {
    ignoreBadContent(error);
  } finally {
    await content.close();
  }
  return found;
}

/** Whether a file begins with all that `state` says was ingested. */
export async function beginsWith(input: Input, state: FileState, settings: InputSettings): Promise<boolean> {
  const { bytes, checksum } = storedPartOf(state)!;
  const [start] = await startsOf(input, [bytes], settings, { name: codePageOf(state.text) });
  return start?.bytes === bytes && start.checksum === checksum;
}

/** How the rows of a file compare with those that were read from its path before. */
export interface Likeness {
  readonly isEmpty: boolean;
  /** True if the rows start at the same position and have the same delimiter, as after the same header. */
  readonly hasSameLayout: boolean;
  readonly hasFirstRow: boolean;
  readonly hasLastRow: boolean;
}

/** Looks for the first and the last row of `earlier` anywhere in a file. Returns undefined if the file is not text. */
export async function likenessOf(
  input: Input,
  earlier: ResumePoint | undefined,
  settings: InputSettings,
  known: readonly string[],
): Promise<Likeness | undefined> {
  const content = await input.open(settings.signal);
  try {
    if (content.firstBytes.length > 0 && recognise(input.name, content.firstBytes, settings.format) !== 'text')
      return undefined;
    const { records, layout } = await openText(input, content, { ...settings, codePage: codePageOf(earlier) }, known);
    const isRow = (row: RowMark | undefined) =>
      row?.bytes === records.end - records.start &&
      markOf(records, records.start, records.end).checksum === row.checksum;
    let [firstPosition, hasFirstRow, hasLastRow] = [-1, false, false];
    try {
      do {
        while (records.next()) {
          if (firstPosition < 0) firstPosition = records.window.base + records.start;
          hasFirstRow ||= isRow(earlier?.firstRow);
          hasLastRow ||= isRow(earlier?.lastRow);
        }
      } while (!hasLastRow && (await records.advance()));
    } finally {
      await records.window.close();
    }
    const hasSameLayout = firstPosition === earlier?.firstRow?.position && layout?.delimiter === earlier.delimiter;
    return { isEmpty: firstPosition < 0, hasSameLayout, hasFirstRow, hasLastRow };
  } catch (error) {
    return ignoreBadContent(error);
  } finally {
    await content.close();
  }
}
