import { JsonTokens, Token } from '../values/json-tokens.ts';
import { badValue } from '../values/problem.ts';
import { isNullWord } from '../values/words.ts';
import { TextBuilder } from './scalar-builders.ts';

const LAST_DIGIT = 0x39;

/** Builds a column of JSON text. Each value is kept as it was written, so no digit is lost. */
export class JsonBuilder extends TextBuilder {
  readonly #tokens = new JsonTokens();

  override appendJson(tokens: JsonTokens, token: number): void {
    const { bytes } = tokens;
    const kind = tokens.kind(token);
    if (kind === Token.Null) {
      this.appendNull();
      return;
    }
    const quotes = kind === Token.String || kind === Token.EscapedString ? 1 : 0;
    const [start, end] = [tokens.start(token) - quotes, tokens.end(token) + quotes];
    // NaN and Infinity are not JSON. They become strings, as in our output.
    let [repaired, from] = ['', start];
    for (let at = token; at < tokens.after(token); at++) {
      if (tokens.kind(at) !== Token.Number || bytes[tokens.end(at) - 1]! <= LAST_DIGIT) continue;
      repaired += `${bytes.toString('utf8', from, tokens.start(at))}"${tokens.text(at)}"`;
      from = tokens.end(at);
    }
    if (repaired === '') super.appendText(bytes, start, end);
    else {
      const text = Buffer.from(repaired + bytes.toString('utf8', from, end));
      super.appendText(text, 0, text.length);
    }
  }

  override appendText(bytes: Buffer, start: number, end: number): void {
    const text = bytes.toString('utf8', start, end).trim();
    const trimmed = Buffer.from(text);
    if (this.#tokens.parse(trimmed, 0, trimmed.length) === trimmed.length) this.appendJson(this.#tokens, 0);
    else if (isNullWord(text)) this.appendNull();
    else throw badValue(this.spec.path, text, { reason: 'is not JSON, which a json column needs.' });
  }
}
