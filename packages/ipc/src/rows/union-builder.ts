import { Type } from 'apache-arrow';
import type { Column } from '../column/column.ts';
import { GrowableBuffer } from '../column/growable-buffer.ts';
import { nullTypeId } from '../column/nulls.ts';
import { denseOffsets } from '../column/offsets.ts';
import type { ColumnSpec } from '../schema/spec.ts';
import { parametersOf } from '../schema/types.ts';
import { BadValue, typeMismatch } from './bad-value.ts';
import type { BuildContext } from './build-context.ts';
import { Builder } from './builder.ts';

/**
 * These types interpret a number or a string. They are tried last, after the members that store such a value unchanged.
 */
const INTERPRETING = new Set([Type.Timestamp, Type.Date, Type.Time, Type.Duration, Type.Decimal]);

function interprets({ spec }: Builder): number {
  return Number(INTERPRETING.has((spec.dictionary?.values ?? spec).type.typeId));
}

/** Stores each value in the first member that accepts it. */
export class UnionBuilder extends Builder {
  readonly #members: readonly Builder[];
  readonly #inTrialOrder: readonly Builder[];
  readonly #forNulls: Builder;
  readonly #typeIds = new GrowableBuffer(this.context);

  constructor(spec: ColumnSpec, context: BuildContext, members: readonly Builder[]) {
    super(spec, context);
    this.#members = members;
    this.#inTrialOrder = members.toSorted((left, right) => interprets(left) - interprets(right));
    this.#forNulls = members[spec.childOfTypeId![nullTypeId(spec)]!]!;
  }

  appendValue(value: unknown): void {
    const member = this.#inTrialOrder.find((each) => this.#tryAppend(each, value));
    if (!member) throw typeMismatch(this.spec, value, 'Give a value that one of its members holds.');
    this.#choose(member);
  }

  override appendNull(): void {
    if (this.spec.nullable) {
      this.#forNulls.appendNull();
      this.#choose(this.#forNulls);
    } else super.appendNull();
  }

  override pad(): void {
    this.#forNulls.pad();
    this.#choose(this.#forNulls);
  }

  override truncate(length: number): void {
    const { typeIds } = parametersOf(this.spec.type);
    const dropped = this.#typeIds.bytes.subarray(length, this.length);
    for (const [at, member] of this.#members.entries()) {
      const isSparse = this.spec.layout === 'sparseUnion';
      member.truncate(isSparse ? length : member.length - dropped.filter((id) => id === typeIds[at]).length);
    }
    super.truncate(length);
  }

  protected writeBlank(): void {}

  protected fill(column: Column): void {
    column.values = this.#typeIds.copyBytes(this.length);
    if (this.spec.layout === 'denseUnion') column.offsets = denseOffsets(column.values);
    column.children = this.#members.map((member) => member.finish());
  }

  #tryAppend(member: Builder, value: unknown): boolean {
    const { length } = member;
    try {
      member.appendValue(value);
      return true;
    } catch (thrown) {
      if (!(thrown instanceof BadValue) || thrown.code === 'INVALID_INPUT') throw thrown;
      member.truncate(length);
      return false;
    }
  }

  /** Finishes a row whose value was added to the member `chosen`. */
  #choose(chosen: Builder): void {
    this.#typeIds.setByte(this.length++, parametersOf(this.spec.type).typeIds[this.#members.indexOf(chosen)]!);
    if (this.spec.layout === 'sparseUnion') for (const member of this.#members) if (member !== chosen) member.pad();
  }
}
