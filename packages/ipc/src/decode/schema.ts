import { type DataType, Dictionary, Field, Int32, Type } from 'apache-arrow';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { malformed } from '../base/error.ts';
import { checkSchemaBytes, fieldCounter } from '../base/limits.ts';
import type { Flatbuffer } from '../framing/flatbuffer.ts';
import { type Metadata, pathOf } from '../schema/copy.ts';
import { TableSpec } from '../schema/spec.ts';
import { createType, parametersOf, ruleFor, type TypeParameters } from '../schema/types.ts';
import { readMessage } from './message.ts';

/** The ids of the types that apache-arrow lacks. They are converted on the way in. */
const RUN_END_ENCODED = 22;
const LIST_VIEW_BYTES: Record<number, number> = { 25: 4, 26: 8 };

/** How the input lays out a field, where that differs from the type that it is converted to. */
export interface WireField {
  /** For a ListView, the width of its offsets and sizes. */
  readonly listViewBytes?: number | undefined;
  /** For a RunEndEncoded field, the width of its run ends, and the layout of its values. */
  readonly runs?: { readonly endBytes: number; readonly values: WireField };
  readonly children: readonly WireField[];
}

/** What a decoder must know about the input's schema beyond its `TableSpec`. */
export interface WireSchema {
  readonly isBigEndian: boolean;
  readonly columns: readonly WireField[];
  /** The input's id and the values of each dictionary, in the order in which a `TableSpec` numbers them. */
  readonly dictionaries: readonly { readonly id: number; readonly values: WireField }[];
}

interface DecodedField {
  readonly field: Field;
  readonly wire: WireField;
}

export interface DecodedSchema {
  readonly fields: Field[];
  readonly metadata: Metadata;
  readonly wire: WireSchema;
}

export function decodeMetadata(buffer: Flatbuffer, table: number, slot: number, spend = (text: string) => text) {
  return new Map(
    buffer.mapTables(table, slot, (pair) => [spend(buffer.string(pair, 0)), spend(buffer.string(pair, 1))]),
  );
}

/** The field of plain values that a RunEndEncoded field stands for. */
function decodeRuns(children: readonly DecodedField[], path: string): DecodedField {
  const [ends, values] = children;
  const { bitWidth, isSigned } = parametersOf(ends?.field.type ?? {});
  if (children.length !== 2 || ends!.field.typeId !== Type.Int || ends!.wire.runs || !isSigned || bitWidth < 16)
    throw malformed(`column "${path}" has an impossible RunEndEncoded type`);
  return { field: values!.field, wire: { runs: { endBytes: bitWidth / 8, values: values!.wire }, children: [] } };
}

export function decodeSchema(buffer: Flatbuffer, schema: number): DecodedSchema {
  if (schema === 0) throw malformed('its schema is missing');
  const dictionaries: WireSchema['dictionaries'][number][] = [];
  const count = fieldCounter();
  // Count the decoded text. A flatbuffer can point at one string or table many times, so its own size is no limit.
  let spent = 0;
  const spend = (text: string) => {
    spent += text.length + 8;
    checkSchemaBytes(spent);
    return text;
  };

  function decodeType(typeId: number, table: number, children: Field[], path: string): DataType {
    const parameters: Record<string, unknown> = {};
    for (const [slot, [name, form, fallback]] of ruleFor(typeId, path).parameters.entries()) {
      if (form === 'bool') parameters[name] = buffer.uint8(table, slot) !== 0;
      else if (form === 'int16') parameters[name] = buffer.uint16(table, slot, fallback);
      else if (form === 'int32') parameters[name] = buffer.int32(table, slot, fallback);
      else if (form === 'string') parameters[name] = spend(buffer.string(table, slot));
      else {
        const typeIds = buffer.map(table, slot, 4, (position) => buffer.int32At(position));
        parameters[name] = Int32Array.from(typeIds.length > 0 ? typeIds : children.keys());
      }
    }
    return createType(typeId, parameters as unknown as TypeParameters, children, path);
  }

  function decodeValues(table: number, children: DecodedField[], path: string): DecodedField {
    const typeId = buffer.uint8(table, 2);
    if (typeId === RUN_END_ENCODED) return decodeRuns(children, path);
    const listViewBytes = LIST_VIEW_BYTES[typeId];
    const fields = children.map(({ field }) => field);
    const type = decodeType(listViewBytes ? Type.List : typeId, buffer.follow(table, 3), fields, path);
    if (children.length !== (type.children?.length ?? 0)) throw malformed(`column "${path}" cannot have children`);
    return { field: new Field('', type), wire: { listViewBytes, children: children.map(({ wire }) => wire) } };
  }

  function decodeField(table: number, parent: string, depth: number): DecodedField {
    count(depth);
    const name = spend(buffer.string(table, 0));
    const path = pathOf(parent, name);
    const children = buffer.mapTables(table, 5, (child) => decodeField(child, path, depth + 1));
    const values = decodeValues(table, children, path);
    const metadata = new Map([...values.field.metadata, ...decodeMetadata(buffer, table, 6, spend)]);
    const fieldOf = (type: DataType) => new Field(name, type, buffer.uint8(table, 1) !== 0, metadata);
    const encoding = buffer.follow(table, 4);
    if (encoding === 0) return { field: fieldOf(values.field.type), wire: values.wire };
    const indexType = buffer.follow(encoding, 1);
    const indices = indexType === 0 ? new Int32() : (decodeType(Type.Int, indexType, [], path) as Int32);
    const type = new Dictionary(values.field.type, indices, dictionaries.length, buffer.uint8(encoding, 2) !== 0);
    dictionaries.push({ id: buffer.int64(encoding, 0), values: values.wire });
    return { field: fieldOf(type), wire: { children: [] } };
  }

  const columns = buffer.mapTables(schema, 1, (field) => decodeField(field, '', 1));
  return {
    fields: columns.map(({ field }) => field),
    metadata: decodeMetadata(buffer, schema, 2, spend),
    wire: { isBigEndian: buffer.uint16(schema, 0) !== 0, columns: columns.map(({ wire }) => wire), dictionaries },
  };
}

/** Decodes the bytes of `TableSpec.message` back into a spec. */
export function decodeSchemaMessage(bytes: Uint8Array): TableSpec {
  const message = readMessage(bytes, 0);
  if (message?.type !== MessageHeader.Schema) throw malformed('it does not start with a schema');
  const { fields, metadata } = decodeSchema(message.buffer, message.header);
  return TableSpec.stored(fields, metadata, new Uint8Array(bytes.subarray(0, message.bodyStart)));
}
