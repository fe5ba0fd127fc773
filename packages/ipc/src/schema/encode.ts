import type { DataType, Dictionary } from 'apache-arrow';
import { DictionaryEncoding } from 'apache-arrow/fb/dictionary-encoding';
import { Field } from 'apache-arrow/fb/field';
import { KeyValue } from 'apache-arrow/fb/key-value';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { Schema } from 'apache-arrow/fb/schema';
import { Union } from 'apache-arrow/fb/union';
import { Builder } from 'flatbuffers';
import { frameMessage } from '../framing/frame.ts';
import type { Metadata } from './copy.ts';
import type { ColumnSpec, TableSpec } from './spec.ts';
import { parametersOf, ruleFor } from './types.ts';

/** Returns 0 for empty metadata, which the flatbuffer builder treats as an absent field. */
export function buildMetadata(builder: Builder, metadata: Metadata): number {
  if (metadata.size === 0) return 0;
  const pairs = Array.from(metadata, ([key, value]) =>
    KeyValue.createKeyValue(builder, builder.createString(Buffer.from(key)), builder.createString(Buffer.from(value))),
  );
  return Schema.createCustomMetadataVector(builder, pairs);
}

function buildType(builder: Builder, type: DataType): number {
  const { parameters } = ruleFor(type.typeId, '');
  const values = parametersOf(type);
  const timezone = values.timezone ? builder.createString(values.timezone) : 0;
  const typeIds = values.typeIds ? Union.createTypeIdsVector(builder, values.typeIds) : 0;
  builder.startObject(parameters.length);
  for (const [slot, [name, form, fallback = 0]] of parameters.entries()) {
    if (form === 'bool') builder.addFieldInt8(slot, Number(values[name]), fallback);
    else if (form === 'int16') builder.addFieldInt16(slot, Number(values[name]), fallback);
    else if (form === 'int32') builder.addFieldInt32(slot, Number(values[name]), fallback);
    else builder.addFieldOffset(slot, form === 'string' ? timezone : typeIds, 0);
  }
  return builder.endObject();
}

function buildEncoding(builder: Builder, { id, indices, isOrdered }: Dictionary): number {
  const indexType = buildType(builder, indices);
  DictionaryEncoding.startDictionaryEncoding(builder);
  DictionaryEncoding.addId(builder, BigInt(id));
  DictionaryEncoding.addIndexType(builder, indexType);
  DictionaryEncoding.addIsOrdered(builder, isOrdered);
  return DictionaryEncoding.endDictionaryEncoding(builder);
}

function buildField(builder: Builder, spec: ColumnSpec): number {
  const stored = spec.dictionary?.values ?? spec;
  const children = Field.createChildrenVector(
    builder,
    stored.children.map((child) => buildField(builder, child)),
  );
  const name = builder.createString(spec.name);
  const type = buildType(builder, stored.type);
  const encoding = spec.dictionary ? buildEncoding(builder, spec.type as Dictionary) : 0;
  const metadata = buildMetadata(builder, spec.metadata);
  Field.startField(builder);
  Field.addName(builder, name);
  Field.addType(builder, type);
  Field.addDictionary(builder, encoding);
  Field.addChildren(builder, children);
  Field.addCustomMetadata(builder, metadata);
  Field.addTypeType(builder, stored.type.typeId as number);
  Field.addNullable(builder, spec.nullable);
  return Field.endField(builder);
}

export function buildSchema(builder: Builder, spec: TableSpec): number {
  const fields = Schema.createFieldsVector(
    builder,
    spec.columns.map((column) => buildField(builder, column)),
  );
  const metadata = buildMetadata(builder, spec.metadata);
  Schema.startSchema(builder);
  Schema.addFields(builder, fields);
  Schema.addCustomMetadata(builder, metadata);
  return Schema.endSchema(builder);
}

export function encodeSchemaMessage(spec: TableSpec): Uint8Array {
  const builder = new Builder();
  return frameMessage(builder, MessageHeader.Schema, buildSchema(builder, spec));
}
