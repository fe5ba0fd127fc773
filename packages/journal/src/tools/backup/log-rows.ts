// A backup stores the rows of its journal's log as checkpoints. Its own log is then empty, and so a new state can take
// the place of the old one in a single commit.

import { createHash } from 'node:crypto';
import { allocateUnset, decodeSchemaMessage } from '@arrow-journal/ipc';
import { modestNulls } from '../../checkpoint/file-schema.ts';
import { CheckpointWriter } from '../../checkpoint/write.ts';
import type { Directory } from '../../io/directory.ts';
import { Memtable } from '../../state/memtable.ts';
import { planCheckpoints } from '../../state/plan-checkpoint.ts';
import { readEntries } from '../../state/replay.ts';
import type { State } from '../../state/state.ts';
import type { FileRecord } from '../../stored/manifest.ts';
import type { Entry } from '../../wal/entry.ts';
import { HEADER_BYTES } from '../../wal/entry.ts';

/**
 * A hash of `files` together with the entries that they were made from. While it stays the same, so do the rows. Equal
 * offsets would not prove that: a journal that was put back from a copy has used some offsets twice.
 */
export async function hashLogFiles(source: Directory, state: State, files: readonly FileRecord[]): Promise<string> {
  const hash = createHash('sha256').update(files.map((file) => file.name).join());
  const end = files.at(-1)?.end ?? 0;
  for (const memtable of state.memtables.filter(({ start }) => start.endOffset < end)) {
    for (const { memory, start, offset } of await readEntries(source, state.manifest.root.id, memtable))
      if (offset < end) hash.update(memory.bytes.subarray(start, start + HEADER_BYTES));
  }
  return hash.digest('hex');
}

/** Writes the log's rows from the offset `from` on into durable checkpoints in `target`, and yields their records. */
export async function* writeLogRows(
  source: Directory,
  state: State,
  from: number,
  target: Directory,
): AsyncGenerator<FileRecord> {
  const { root, files } = state.manifest;
  const newSpecOf = ({ schema }: Entry) => schema && decodeSchemaMessage(schema);
  for (const whole of state.memtables.filter(({ endOffset }) => endOffset > from)) {
    const entries = await readEntries(source, root.id, whole);
    const skipped = new Memtable(whole.start);
    for (const entry of entries) if (entry.offset < from) skipped.add(entry, newSpecOf(entry));
    const rest = new Memtable(skipped);
    for (const entry of entries) if (entry.offset >= from) rest.add(entry, newSpecOf(entry));

    const writer = new CheckpointWriter(target, root, files.at(-1)?.compression ?? 'none');
    try {
      await writer.write(planCheckpoints(source, rest, rest.entries!, allocateUnset, modestNulls(source.sizes)));
      const { wal, lateRows, firstAppendedAt, lastAppendedAt } = rest;
      const sources = [...rest.sources.values()];
      const start = rest.start.endOffset;
      yield* await writer.finish({ start, wal, lateRows, firstAppendedAt, lastAppendedAt, sources });
    } finally {
      await writer.discard();
    }
  }
}
