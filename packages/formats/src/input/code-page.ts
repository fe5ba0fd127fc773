import { JournalError } from '@arrow-journal/ipc';
import chardet from 'chardet';
import { flag } from '../base/options.ts';

export const WESTERN = 'windows-1252';

/**
 * Signs that text is not in Windows-1252: unassigned bytes, words without ASCII, runs of punctuation, symbols inside
 * words. The detector cannot tell this, because it knows only how often letters follow each other.
 */
const NOT_WESTERN =
  /[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|(?:[\x82-\x9f][@-~\x80-\xff]){3}|[\x82\x83][\x80-\xff]|[a-z][\x82-\x84\x86-\x89\x8b\x98\x9b\x9f\xa1-\xa8\xac\xaf\xb1-\xb3\xb6\xb8\xb9\xbc-\xbf][a-z\xe0-\xff]{2}|[a-z][\x80\x8a\x8c\x8e\xc0-\xd6\xd8-\xde][a-z]/;

/**
 * What the detector's best match needs: bytes outside ASCII, and a confidence out of 100. It needs more against text
 * that also makes sense as Windows-1252. Names and other short values score far lower than prose.
 */
const NEEDED = { bytes: 8, confidence: 15 };
const NEEDED_AGAINST_WESTERN = { bytes: 24, confidence: 25 };
/** How many times the confidence of the next reading the best one must have. */
const LEAD = 1.5;

interface Reading {
  readonly encoding: string;
  readonly confidence: number;
  readonly text: string;
}

/** The distinct readings of `bytes` that are valid, with the likeliest first. */
function readingsOf(bytes: Buffer): Reading[] {
  const readings: Reading[] = [];
  for (const { name, confidence } of chardet.analyse(bytes)) {
    if (/^(?:UTF|ASCII|ISO-2022)/.test(name)) continue;
    try {
      const decoder = new TextDecoder(name, { fatal: true });
      const text = decoder.decode(bytes, { stream: true });
      if (!readings.some((each) => each.text === text)) readings.push({ encoding: decoder.encoding, confidence, text });
    } catch {
      // The bytes are invalid in this encoding, or Node does not know it.
    }
  }
  return readings;
}

/** Guesses the code page of text that is not UTF-8, or throws if there is too little to go by. */
export function guessCodePage(bytes: Buffer, name: string): string {
  const text = bytes.toString('latin1');
  // Numbers and ASCII values would drown the few words that tell.
  const values = [...new Set(text.split(/[,;\t"\r\n]+/).filter((value) => /[\x80-\xff]/.test(value)))].join(' ');
  const [best, next] = readingsOf(Buffer.from(` ${values} `, 'latin1'));
  const mayBeWestern = !NOT_WESTERN.test(text);
  const needed = mayBeWestern ? NEEDED_AGAINST_WESTERN : NEEDED;
  const isClear =
    best !== undefined &&
    best.confidence >= Math.max(needed.confidence, LEAD * (next?.confidence ?? 0)) &&
    values.match(/[\x80-\xff]/g)!.length >= needed.bytes &&
    // A few characters of Chinese, Japanese or Korean pass for a word in any alphabet.
    (mayBeWestern || best.text.length < values.length || values.length >= 2 * NEEDED_AGAINST_WESTERN.bytes);
  if (isClear && best.encoding !== WESTERN) return best.encoding;
  if (mayBeWestern) return WESTERN;
  throw new JournalError(
    'INVALID_INPUT',
    `${name} is not UTF-8, and its code page is unclear. Name it with ${flag('encoding', 'NAME')}, ` +
      'such as windows-1250, windows-1251, windows-1252, macintosh, shift_jis or gbk.',
  );
}
