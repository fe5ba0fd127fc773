import { type Column, type ColumnSpec, OffsetBuffer } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';
import { JsonKeys } from '../values/json-keys.ts';
import { JsonTokens, Token } from '../values/json-tokens.ts';
import { BadRow, badValue, quoted } from '../values/problem.ts';
import { isNullWord } from '../values/words.ts';
import { Builder } from './builder.ts';
import { typeMismatch } from './number-encoders.ts';

/** The base of the struct, list and map builders. A nested value is written as JSON, even in a CSV field. */
abstract class NestedBuilder extends Builder {
  #tokens: JsonTokens | undefined;

  /** Adds the contents of the array or object at `token` to the children. Returns false if it has the wrong shape. */
  protected abstract appendParts(tokens: JsonTokens, token: number): boolean;

  override appendJson(tokens: JsonTokens, token: number): void {
    if (tokens.kind(token) === Token.Null) this.appendNull();
    else if (this.appendParts(tokens, token)) this.length++;
    else throw badValue(this.spec.path, tokens.text(token), typeMismatch(this.spec));
  }

  appendText(bytes: Buffer, start: number, end: number): void {
    this.#tokens ??= new JsonTokens();
    const text = () => bytes.toString('utf8', start, end);
    if (this.#tokens.parse(bytes, start, end) === end) this.appendJson(this.#tokens, 0);
    else if (isNullWord(text().trim())) this.appendNull();
    else throw badValue(this.spec.path, text(), { reason: 'is not JSON, which a nested column needs.' });
  }
}

/** Builds a struct column. It also builds the rows of a whole input, and then `spec` has an empty path. */
export class StructBuilder extends NestedBuilder {
  readonly children: readonly Builder[];
  readonly #keys: JsonKeys;

  /** `keys` are the names of the children as the input spells them. */
  constructor(spec: ColumnSpec, children: readonly Builder[], keys = children.map((child) => child.spec.name)) {
    super(spec);
    this.children = children;
    this.#keys = new JsonKeys(keys);
  }

  protected appendParts(tokens: JsonTokens, token: number): boolean {
    if (tokens.kind(token) !== Token.Object) return false;
    const { children, length } = this;
    const end = tokens.after(token);
    let found = 0;
    for (let key = token + 1, index = -1; key < end; key = tokens.after(key + 1), found++) {
      index = this.#keys.find(tokens, key, index + 1);
      if (index < 0) throw this.#unknown(tokens.text(key));
      const child = children[index]!;
      if (child.length > length) throw new BadRow('malformed', 'The key appears twice.', child.spec.path);
      child.appendJson(tokens, key + 1);
    }
    if (found < children.length) for (const child of children) if (child.length === length) child.appendNull();
    return true;
  }

  #unknown(key: string): BadRow {
    const { path } = this.spec;
    if (path === '') return new BadRow('untyped', 'The column is unknown.', key);
    return new BadRow(
      this.children.length > 0 ? 'unknownField' : 'untyped',
      `The key ${quoted(key)} is not in the column's type.`,
      path,
    );
  }

  protected writeBlank(): void {
    for (const child of this.children) child.pad();
  }

  override truncate(length: number): void {
    super.truncate(length);
    for (const child of this.children) child.truncate(length);
  }

  protected fill(column: Column): void {
    column.children = this.children.map((child) => child.finish());
  }
}

/** Builds variable-size and fixed-size lists. */
export class ListBuilder extends NestedBuilder {
  protected readonly items: Builder;
  readonly #offsets = new OffsetBuffer();
  readonly #isFixed: boolean;

  constructor(spec: ColumnSpec, items: Builder) {
    super(spec);
    this.items = items;
    this.#isFixed = spec.type.typeId === Type.FixedSizeList;
  }

  protected appendItems(tokens: JsonTokens, token: number): boolean {
    if (tokens.kind(token) !== Token.Array) return false;
    for (let item = token + 1; item < tokens.after(token); item = tokens.after(item))
      this.items.appendJson(tokens, item);
    return true;
  }

  protected appendParts(tokens: JsonTokens, token: number): boolean {
    if (!this.appendItems(tokens, token)) return false;
    this.#offsets.setEnd(this.length, this.items.length);
    return !this.#isFixed || this.items.length === (this.length + 1) * this.spec.width;
  }

  protected writeBlank(): void {
    for (let item = 0; item < this.spec.width; item++) this.items.pad();
    this.#offsets.setEnd(this.length, this.items.length);
  }

  override truncate(length: number): void {
    super.truncate(length);
    this.items.truncate(this.#offsets.startOf(length));
  }

  protected fill(column: Column): void {
    if (!this.#isFixed) column.offsets = this.#offsets.copy(column.length);
    column.children = [this.items.finish()];
  }
}

/** A map is an object, or an array of `[key, value]` pairs. */
export class MapBuilder extends ListBuilder {
  protected override appendItems(tokens: JsonTokens, token: number): boolean {
    const entries = this.items as StructBuilder;
    const isPairs = tokens.kind(token) === Token.Array;
    if (!isPairs && tokens.kind(token) !== Token.Object) return false;
    for (let pair = token + 1; pair < tokens.after(token); entries.length++) {
      const key = isPairs ? pair + 1 : pair;
      if (isPairs && (tokens.kind(pair) !== Token.Array || key === tokens.after(pair))) return false;
      const value = tokens.after(key);
      if (isPairs && (value === tokens.after(pair) || tokens.after(value) !== tokens.after(pair))) return false;
      entries.children[0]!.appendJson(tokens, key);
      entries.children[1]!.appendJson(tokens, value);
      pair = tokens.after(value);
    }
    return true;
  }
}
