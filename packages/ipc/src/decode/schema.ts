import { type DataType, Dictionary, Field, Int32, Type } from 'apache-arrow';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { JournalError, malformed } from '../base/error.ts';
import { checkSchemaBytes, fieldCounter } from '../base/limits.ts';
import type { Flatbuffer } from '../framing/flatbuffer.ts';
import { type Metadata, pathOf } from '../schema/copy.ts';
import { TableSpec } from '../schema/spec.ts';
import { createType, ruleFor, type TypeParameters } from '../schema/types.ts';
import { readMessage } from './message.ts';

export interface DecodedSchema {
  readonly fields: Field[];
  readonly metadata: Metadata;
  /** The id that the input gave each dictionary, in the order in which a `TableSpec` numbers them. */
  readonly dictionaryIds: number[];
}

export function decodeMetadata(buffer: Flatbuffer, table: number, slot: number, spend = (text: string) => text) {
  return new Map(
    buffer.mapTables(table, slot, (pair) => [spend(buffer.string(pair, 0)), spend(buffer.string(pair, 1))]),
  );
}

export function decodeSchema(buffer: Flatbuffer, schema: number): DecodedSchema {
  if (schema === 0) throw malformed('its schema is missing');
  if (buffer.uint16(schema, 0) !== 0) {
    throw new JournalError('UNSUPPORTED_TYPE', 'The Arrow data is big-endian. Write it again as little-endian.');
  }
  const dictionaryIds: number[] = [];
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

  function decodeField(table: number, parent: string, depth: number): Field {
    count(depth);
    const name = spend(buffer.string(table, 0));
    const path = pathOf(parent, name);
    const children = buffer.mapTables(table, 5, (child) => decodeField(child, path, depth + 1));
    let type = decodeType(buffer.uint8(table, 2), buffer.follow(table, 3), children, path);
    if (children.length !== (type.children?.length ?? 0)) throw malformed(`column "${path}" cannot have children`);
    const encoding = buffer.follow(table, 4);
    if (encoding !== 0) {
      const indexType = buffer.follow(encoding, 1);
      const indices = indexType === 0 ? new Int32() : (decodeType(Type.Int, indexType, [], path) as Int32);
      type = new Dictionary(type, indices, dictionaryIds.length, buffer.uint8(encoding, 2) !== 0);
      dictionaryIds.push(buffer.int64(encoding, 0));
    }
    return new Field(name, type, buffer.uint8(table, 1) !== 0, decodeMetadata(buffer, table, 6, spend));
  }

  const fields = buffer.mapTables(schema, 1, (field) => decodeField(field, '', 1));
  return { fields, metadata: decodeMetadata(buffer, schema, 2, spend), dictionaryIds };
}

/** Decodes the bytes of `TableSpec.message` back into a spec. */
export function decodeSchemaMessage(bytes: Uint8Array): TableSpec {
  const message = readMessage(bytes, 0);
  if (message?.type !== MessageHeader.Schema) throw malformed('it does not start with a schema');
  const { fields, metadata } = decodeSchema(message.buffer, message.header);
  return TableSpec.stored(fields, metadata, new Uint8Array(bytes.subarray(0, message.bodyStart)));
}
