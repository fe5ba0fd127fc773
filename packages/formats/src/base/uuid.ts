import { type ColumnSpec, EXTENSION_NAME } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';

export const UUID_EXTENSION = 'arrow.uuid';

const UUID_TEXT = /^[\da-f]{8}(-?)[\da-f]{4}\1[\da-f]{4}\1[\da-f]{4}\1[\da-f]{12}$/i;

export const isUuidStorage = ({ type, width }: ColumnSpec) => type.typeId === Type.FixedSizeBinary && width === 16;

/** Whether the column has Arrow's canonical extension for UUIDs. */
export const isUuid = (spec: ColumnSpec) => isUuidStorage(spec) && spec.metadata.get(EXTENSION_NAME) === UUID_EXTENSION;

/** Formats the 16 bytes that begin at `start`. */
export function formatUuid(bytes: Buffer, start: number): string {
  const hex = bytes.toString('hex', start, start + 16);
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

/** Takes either letter case, with all four hyphens or none. Returns undefined for other text. */
export function parseUuid(text: string): Buffer | undefined {
  return UUID_TEXT.test(text) ? Buffer.from(text.replaceAll('-', ''), 'hex') : undefined;
}
