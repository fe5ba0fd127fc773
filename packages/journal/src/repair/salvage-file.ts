import { type Batch, type Dictionaries, decodeMessages, hasCode, type TableSpec, withCodecs } from '@arrow-journal/ipc';
import { readLabelled } from '../checkpoint/message.ts';
import { asBuffer } from '../io/files.ts';
import type { TimeValue } from '../time/value.ts';
import type { SchemaPool } from './survey.ts';

/** Intact rows from a damaged place. */
export interface Salvaged {
  readonly offset: number;
  readonly spec: TableSpec;
  readonly batch: Batch;
  readonly watermark?: TimeValue | undefined;
  readonly appendedAt?: number;
}

const CONTINUATION = Buffer.of(255, 255, 255, 255);

/** The blocks of a checkpoint that their own labels vouch for. A block whose dictionary is damaged is lost with it. */
export async function* salvageFile(bytes: Uint8Array, start: number, schemas: SchemaPool): AsyncGenerator<Salvaged> {
  const buffer = asBuffer(bytes);
  const dictionaries: Dictionaries = [];
  schemas.addMessage(bytes.subarray(8));
  for (let position = buffer.indexOf(CONTINUATION); position >= 0; ) {
    const label = position % 8 === 0 ? readLabelled(bytes, position) : undefined;
    const spec = label && schemas.get(label.schema);
    if (spec) {
      const from = position;
      const [batch] = await withCodecs(() => decodeMessages(spec, bytes, from, label.end, dictionaries)).catch(
        unlessUndecodable,
      );
      if (batch) yield { offset: start + label.row, spec, batch };
    }
    position = buffer.indexOf(CONTINUATION, label?.end ?? position - (position % 8) + 8);
  }
}

function unlessUndecodable(error: unknown): Batch[] {
  if (!hasCode(error, 'INVALID_INPUT')) throw error;
  return [];
}
