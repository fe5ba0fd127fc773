import { ColumnBuilder } from '@arrow-journal/ipc';
import { type JsonTokens, Token } from '../values/json-tokens.ts';
import { BadRow } from '../values/problem.ts';

/** Builds a column from CSV fields or JSON values. An append throws `BadRow` if the value does not fit. */
export abstract class Builder extends ColumnBuilder {
  /** True for the journal's time column, which takes no null even if it is nullable. */
  isTimeColumn = false;

  /** Parses the UTF-8 text from `start` to `end`, and adds its value. */
  abstract appendText(bytes: Buffer, start: number, end: number): void;

  appendJson(tokens: JsonTokens, token: number): void {
    const kind = tokens.kind(token);
    if (kind === Token.Null) this.appendNull();
    else if (kind !== Token.EscapedString) this.appendText(tokens.bytes, tokens.start(token), tokens.end(token));
    else {
      const bytes = tokens.unescaped(token, this.spec.path);
      this.appendText(bytes, 0, bytes.length);
    }
  }

  appendNull(): void {
    const { nullable, path } = this.spec;
    if (this.isTimeColumn) throw new BadRow('mismatch', 'The value is missing, and every row needs a time.', path);
    if (!nullable) throw new BadRow('mismatch', 'The value is missing, and the column is not nullable.', path);
    this.pad();
  }
}
