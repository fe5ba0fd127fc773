import { type ColumnSpec, hasJson, isJson as hasJsonExtension } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';
import type { Conventions } from '../values/conventions.ts';
import type { Builder } from './builder.ts';
import type { ColumnRules } from './encoder.ts';
import { JsonBuilder } from './json-builder.ts';
import { ListBuilder, MapBuilder, StructBuilder } from './nested-builders.ts';
import { exactEncoder, floatEncoder } from './number-encoders.ts';
import {
  BinaryBuilder,
  BooleanBuilder,
  FixedBuilder,
  fixedBinaryEncoder,
  OnlyNullsBuilder,
  TextBuilder,
} from './scalar-builders.ts';
import { clockEncoder, durationEncoder, instantEncoder, intervalEncoder } from './time-encoders.ts';

const ENCODERS: Partial<Record<Type, typeof exactEncoder>> = {
  [Type.Int]: exactEncoder,
  [Type.Decimal]: exactEncoder,
  [Type.Float]: floatEncoder,
  [Type.Date]: instantEncoder,
  [Type.Timestamp]: instantEncoder,
  [Type.Time]: clockEncoder,
  [Type.Duration]: durationEncoder,
  [Type.Interval]: intervalEncoder,
  [Type.FixedSizeBinary]: fixedBinaryEncoder,
};

/**
 * Creates the builder for a column. `spec` must contain no dictionary. If `isJson`, numbers cannot have decimal commas
 * or thousands separators.
 */
export function builderFor(spec: ColumnSpec, conventions: Conventions, isJson: boolean, rules: ColumnRules): Builder {
  const children = () => spec.children.map((child) => builderFor(child, conventions, true, rules));
  switch (spec.layout) {
    case 'bits':
      return new BooleanBuilder(spec);
    case 'fixed':
      return new FixedBuilder(spec, ENCODERS[spec.type.typeId as Type]!(spec, conventions, isJson, rules));
    case 'bytes':
      if (hasJson([spec])) return new JsonBuilder(spec);
      // In any other field with the JSON extension, a string is JSON text, and so is the source of any other value.
      if (hasJsonExtension(spec)) return new TextBuilder(spec);
      return spec.isText ? new TextBuilder(spec, rules.onText) : new BinaryBuilder(spec);
    case 'struct':
      return new StructBuilder(spec, children());
    case 'list':
    case 'fixedList':
      return new (spec.type.typeId === Type.Map ? MapBuilder : ListBuilder)(spec, children()[0]!);
    default:
      return new OnlyNullsBuilder(spec);
  }
}
