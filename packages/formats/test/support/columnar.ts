import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export const joined = async (chunks: AsyncIterable<Uint8Array>) => Buffer.concat(await collect(chunks));
export const batchesOf = async (reader) => (await collect(reader)).map(({ batch }) => batch);

/** The path of a small file from DuckDB, Polars or pyarrow. */
export const otherWriter = (name) => fileURLToPath(new URL(`../other-writers/${name}`, import.meta.url));

/** A path that goes when the test ends, holding `bytes` if there are any. */
export function scratchFile(bytes?: Uint8Array | string): string {
  const folder = mkdtempSync(join(tmpdir(), 'arrow-journal-columnar-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'data');
  if (bytes !== undefined) writeFileSync(path, bytes);
  return path;
}
