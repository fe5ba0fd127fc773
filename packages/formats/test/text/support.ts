import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describeType } from '@arrow-journal/ipc';
import { openJournal } from '@arrow-journal/journal';
import { onTestFinished } from 'vitest';
import { cellFormatters, describeWarning, ingestFiles, readBatches } from '../../src/index.ts';
import { collect } from '../support/columnar.ts';

/** A folder that goes when the test ends. The function returned gives a path in it, and writes any content there. */
export function folder() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'arrow-journal-text-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  return (name: string, content?: string | Uint8Array) => {
    const path = join(root, name);
    if (content === undefined) return path;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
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

/** A new journal in a folder of its own. */
export async function setUp(options = {}) {
  const path = folder();
  const journal = await openJournal(path('journal'), { durability: 'relaxed', ...options });
  onTestFinished(() => journal.close());
  return {
    path,
    journal,
    ingest: async (input, settings = {}) => (await ingestFiles(journal, input, settings)).outcomes[0],
    /** Ingests files, none of which may fail, and returns the warnings as text. */
    async warningsOf(input, settings = {}) {
      const { outcomes, warnings } = await ingestFiles(journal, input, settings);
      for (const { error } of outcomes) if (error) throw error;
      return warnings.map((warning) => describeWarning(warning).replaceAll(`${path('')}/`, ''));
    },
    stored: async () => textRows(await collect(journal.read())).map((row) => row.join()),
    rejected: () =>
      readFileSync(path('bad'), 'utf8')
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
  };
}
