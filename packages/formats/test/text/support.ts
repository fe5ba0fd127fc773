import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeType } from '@arrow-journal/ipc';
import { onTestFinished } from 'vitest';
import { cellFormatters, readBatches } from '../../src/index.ts';
import { collect } from '../support/columnar.ts';

/** A folder that goes when the test ends. The function returned gives a path in it, and writes any content there. */
export function folder() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'arrow-journal-text-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  return (name: string, content?: string | Uint8Array) => {
    if (content !== undefined) writeFileSync(join(root, name), content);
    return join(root, name);
  };
}

export async function* inPieces(content: string | Uint8Array, size: number) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export const typesOf = (schema) =>
  Object.fromEntries(schema.fields.map(({ name, type }) => [name, describeType(type)]));

/** Each row as the text of its cells. */
export function textRows(batches): (string | null)[][] {
  return batches.flatMap((batch) => {
    const cells = cellFormatters(batch);
    return Array.from({ length: batch.numRows }, (_, row) => cells.map((cell) => cell(row)));
  });
}

/** Reads `content` from a file whose name tells nothing, or from a stream. */
export async function read(content, options = {}) {
  const isStream = typeof content !== 'string' && Symbol.asyncIterator in content;
  const batches = await collect(readBatches(isStream ? content : folder()('data', content), options));
  return { types: batches[0] && typesOf(batches[0].schema), rows: textRows(batches) };
}

/** The type and the values that a CSV column of `values` gets. */
export async function column(values: string[], options = {}, delimiter = ',') {
  const { types, rows } = await read(`k${delimiter}v\n${values.map((v) => `k${delimiter}${v}\n`).join('')}`, {
    headerLine: 1,
    delimiter,
    ...options,
  });
  return [types.v, ...rows.map((row) => row[1])];
}

export const lines = (count: number, line: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');
