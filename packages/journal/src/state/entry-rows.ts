import type { Batch, TableSpec } from '@arrow-journal/ipc';
import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { decodeRows } from '../wal/decode.ts';
import type { Entry } from '../wal/entry.ts';
import { SchemaCache } from '../wal/schema-cache.ts';
import type { Memtable } from './memtable.ts';

/** Decodes part of an entry whose checksum matched. If that fails, it is damage that the checksum did not detect. */
export function decodeOrDamage<T>(directory: Directory, entry: Entry, decode: () => T): T {
  try {
    return decode();
  } catch (cause) {
    const problem = `the entry at byte ${entry.position} is not what the format allows`;
    throw new Damage(
      directory.segment(entry.segment),
      problem,
      { from: entry.offset, to: entry.offset + entry.rows },
      cause,
    );
  }
}

/** Decodes the rows of a memtable's entries. They may have an earlier schema than the memtable, or only some fields. */
export class EntryDecoder {
  readonly #directory: Directory;
  readonly #schemas = new SchemaCache();

  constructor(directory: Directory) {
    this.#directory = directory;
  }

  /** `entry` must have rows. */
  specOf(entry: Entry, { spec }: Memtable): TableSpec {
    const { rowSchema } = entry;
    return rowSchema === spec!.message
      ? spec!
      : decodeOrDamage(this.#directory, entry, () => this.#schemas.decode(rowSchema!));
  }

  /** The batches share the entry's memory. */
  rowsOf(entry: Entry, spec: TableSpec): Batch[] {
    return entry.rows === 0 ? [] : decodeOrDamage(this.#directory, entry, () => decodeRows(entry, spec));
  }
}
