import { Type } from 'apache-arrow';
import type { ColumnSpec } from '../schema/spec.ts';
import { EXTENSION_NAME } from '../schema/types.ts';
import { isJson } from '../values/json.ts';
import type { BuildContext } from './build-context.ts';
import type { Builder } from './builder.ts';
import { DictionaryBuilder } from './dictionary-builder.ts';
import { BoolBuilder, BytesBuilder, FixedBuilder, NullBuilder, type Widening } from './flat-builders.ts';
import { JsonBuilder } from './json-builder.ts';
import { FixedListBuilder, ListBuilder, MapBuilder } from './list-builders.ts';
import { StructBuilder } from './struct-builder.ts';
import { UnionBuilder } from './union-builder.ts';

/** No type grows inside a union, an ordered dictionary or an extension type. */
export function wideningIn(spec: ColumnSpec, outer: Widening): Widening {
  return spec.childOfTypeId || spec.dictionary?.isOrdered || spec.metadata.has(EXTENSION_NAME) ? 'never' : outer;
}

export function builderFor(spec: ColumnSpec, context: BuildContext, outer: Widening): Builder {
  const widening = wideningIn(spec, outer);
  const build = (child: ColumnSpec) => builderFor(child, context, widening);
  const first = spec.children[0]!;
  switch (spec.layout) {
    case 'null':
      return new NullBuilder(spec, context);
    case 'bits':
      return new BoolBuilder(spec, context);
    case 'fixed':
      return new FixedBuilder(spec, context, widening);
    case 'bytes':
      return isJson(spec) ? new JsonBuilder(spec, context) : new BytesBuilder(spec, context);
    case 'list':
      return spec.type.typeId === Type.Map
        ? new MapBuilder(spec, context, build(first.children[0]!), build(first.children[1]!))
        : new ListBuilder(spec, context, build(first));
    case 'fixedList':
      return new FixedListBuilder(spec, context, build(first));
    case 'struct':
      return new StructBuilder(spec, context, spec.children.map(build));
    case 'sparseUnion':
    case 'denseUnion':
      return new UnionBuilder(spec, context, spec.children.map(build));
    case 'dictionary':
      return new DictionaryBuilder(spec, context, build(spec.dictionary!.values));
  }
}
