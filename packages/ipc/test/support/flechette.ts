import { tableFromIPC } from '@uwdata/flechette';
import { Type } from 'apache-arrow';
import { plainRows, plainSchema } from './plain.ts';

/** flechette converts dictionary values as it parses, and without these throws on large ones. */
const EXACT = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };

/** A flechette type with the property names of apache-arrow's. */
function adaptType(type) {
  if (type.typeId === Type.Dictionary) {
    return {
      ...type,
      indices: adaptType(type.indices),
      dictionary: adaptType(type.dictionary),
      isOrdered: type.ordered,
    };
  }
  const children = type.children?.map(adaptField);
  return { ...type, isSigned: type.signed, byteWidth: type.stride, listSize: type.stride, children };
}

function adaptField(field) {
  return { ...field, type: adaptType(field.type) };
}

function adaptData(batch) {
  return {
    ...batch,
    type: adaptType(batch.type),
    offset: 0,
    nullBitmap: batch.validity,
    valueOffsets: batch.offsets,
    variadicBuffers: batch.data,
    children: batch.children?.map(adaptData) ?? [],
    dictionary: batch.dictionary && { data: batch.dictionary.data.map(adaptData) },
  };
}

/** The plain schema and rows of IPC bytes as flechette parses them, from its buffers rather than its rounded values. */
export function readWithFlechette(bytes: Uint8Array) {
  const { schema, children } = tableFromIPC(new Uint8Array(bytes), EXACT);
  const batches = (children[0]?.data ?? []).map(({ length }, at) => ({
    data: { length, children: children.map((column) => adaptData(column.data[at])) },
  }));
  return { schema: plainSchema({ ...schema, fields: schema.fields.map(adaptField) }), rows: plainRows(batches) };
}
