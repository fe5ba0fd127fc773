// parquet-wasm reads and writes only the storage of these types. UUID and JSON become Arrow's canonical extensions.
import { type ColumnSpec, EXTENSION_METADATA, EXTENSION_NAME } from '@arrow-journal/ipc';
import { isUuid, isUuidStorage, UUID_EXTENSION } from '../base/uuid.ts';
import type { Warn } from '../base/warnings.ts';
import { CONVERTED_TYPE, ELEMENT, LOGICAL_TYPE, TIME_TYPE } from './fields.ts';
import type { SchemaNode } from './footer.ts';
import { INT32, STRUCT, Struct } from './thrift.ts';

export const JSON_EXTENSION = 'arrow.json';

const LOST_TYPES = new Map([
  [LOGICAL_TYPE.enum, 'ENUM'],
  [LOGICAL_TYPE.bson, 'BSON'],
  [LOGICAL_TYPE.variant, 'VARIANT'],
  [LOGICAL_TYPE.geometry, 'GEOMETRY'],
  [LOGICAL_TYPE.geography, 'GEOGRAPHY'],
]);
const CONVERTED_TYPES = new Map([
  [CONVERTED_TYPE.enum, LOGICAL_TYPE.enum],
  [CONVERTED_TYPE.json, LOGICAL_TYPE.json],
  [CONVERTED_TYPE.bson, LOGICAL_TYPE.bson],
]);

function logicalTypeOf(element: Struct): number | undefined {
  const [id] = element.struct(ELEMENT.logicalType)?.fields.keys() ?? [];
  return id ?? CONVERTED_TYPES.get(element.integer(ELEMENT.convertedType) ?? -1);
}

export function extensionMetadata(name: string): Map<string, string> {
  return new Map([
    [EXTENSION_NAME, name],
    [EXTENSION_METADATA, ''],
  ]);
}

/** The name of the Arrow extension for a leaf that is read as `storage`. */
export function extensionOf({ element }: SchemaNode, storage: ColumnSpec): string | undefined {
  const id = logicalTypeOf(element);
  if (id === LOGICAL_TYPE.json && storage.isText) return JSON_EXTENSION;
  return id === LOGICAL_TYPE.uuid && isUuidStorage(storage) ? UUID_EXTENSION : undefined;
}

/** Gives a leaf of a file that we write the logical type of its field's extension. */
export function annotate({ element }: SchemaNode, field: ColumnSpec): void {
  const setType = (id: number) => element.set(ELEMENT.logicalType, STRUCT, new Struct().set(id, STRUCT, new Struct()));
  const extension = field.metadata.get(EXTENSION_NAME);
  if (isUuid(field)) setType(LOGICAL_TYPE.uuid);
  if (extension === JSON_EXTENSION && field.isText)
    setType(LOGICAL_TYPE.json).set(ELEMENT.convertedType, INT32, CONVERTED_TYPE.json);
}

function lossOf(element: Struct): string | undefined {
  const id = logicalTypeOf(element) ?? 0;
  if (element.struct(ELEMENT.logicalType)?.struct(LOGICAL_TYPE.time)?.isTrue(TIME_TYPE.isUtc))
    return "It is a time of day in UTC. Arrow's times have no zone, so the zone is lost.";
  const name = LOST_TYPES.get(id) ?? (id > LOGICAL_TYPE.geography ? `number ${id}` : undefined);
  return name && `The Parquet type ${name} is lost. The values are kept as they are stored.`;
}

export function warnOfLostTypes(nodes: readonly SchemaNode[], warn: Warn): void {
  for (const { element, path } of nodes) {
    const loss = lossOf(element);
    if (loss) warn({ column: path, message: loss });
  }
}
