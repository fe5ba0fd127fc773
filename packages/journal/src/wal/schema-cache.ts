import { decodeSchemaMessage, type TableSpec } from '@arrow-journal/ipc';
import { checksumOf } from '../io/checksum.ts';

/** A decoded schema takes over ten times the memory of its message, so the cache is limited by the size of those. */
const MOST_MESSAGE_BYTES = 2 ** 19;

/**
 * Decodes schema messages, and keeps those that were used last. Equal messages give the same object while it is kept.
 */
export class SchemaCache {
  readonly #specs = new Map<number, TableSpec>();
  #bytes = 0;
  #last: TableSpec | undefined;

  decode(message: Uint8Array): TableSpec {
    if (this.#last && Buffer.compare(this.#last.message, message) === 0) return this.#last;
    const checksum = checksumOf(message);
    const known = this.#remove(checksum);
    const spec = known && Buffer.compare(known.message, message) === 0 ? known : decodeSchemaMessage(message);
    for (const oldest of this.#specs.keys()) {
      if (this.#bytes + message.length <= MOST_MESSAGE_BYTES) break;
      this.#remove(oldest);
    }
    this.#specs.set(checksum, spec);
    this.#bytes += spec.message.length;
    this.#last = spec;
    return spec;
  }

  #remove(checksum: number): TableSpec | undefined {
    const spec = this.#specs.get(checksum);
    this.#specs.delete(checksum);
    this.#bytes -= spec?.message.length ?? 0;
    return spec;
  }
}
