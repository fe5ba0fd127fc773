import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tableFromIPC } from '@uwdata/flechette';
import { expect, onTestFinished, test } from 'vitest';
import { openJournalIn } from '../src/handle/journal.ts';
import { nodeEnvironment } from '../src/io/environment.ts';
import { envelopeChecksum, readCheckpoint, readEnvelope, readLog, readManifest } from './damage/page-reader.ts';
import { ROOT, range, SCHEMA, Specimen } from './damage/specimen.ts';

test('a reader written from docs/internals/format.md reads a real journal, open or closed', async () => {
  const directory = await mkdtemp(join(tmpdir(), 'format-'));
  onTestFinished(() => rm(directory, { recursive: true }));
  const model = new Specimen();
  const options = { schema: SCHEMA, timeColumn: 'time', evolveSchema: true };
  const journal = await openJournalIn({ ...nodeEnvironment, sizes: model.sizes }, directory, options);
  for (const id of ['a', 'b', 'a']) await model.append(journal, 3, id).then(() => journal.checkpoint());
  await journal.compact();
  model.hasNotes = true;
  for (const count of range(0, 4)) await Promise.all([model.append(journal, count + 1, 'c'), model.append(journal, 1)]);
  await journal.commitCursor('é', 5);

  const read = (path: string) => new Uint8Array(readFileSync(join(directory, path)));
  for (const step of [() => {}, () => journal.close()]) {
    await step();
    const { head, files } = readManifest(read);
    const log = readLog(read);
    expect([head.catalog.bytes > 0, files.length, log.rows.length]).toEqual([true, 1, 14]);
    expect(readCheckpoint(read, files[0]).index).toMatchObject({ id: head.id, start: 0, end: 9, min: 0, max: 8 });
    const rows = [...tableFromIPC(read(`checkpoints/${files[0].name}`)).toArray(), ...log.rows];
    expect(rows.map(({ time, tag, note = null }) => [time, tag, note])).toEqual(model.rows);
    expect(log.watermark).toBe(model.watermark);
    const sources = [...log.sources.values()].map(([id, sequence, done, state]) => {
      return [id, { id, sequence, done, state: JSON.parse(state) }];
    });
    expect(Object.fromEntries(sources)).toEqual(model.sources);
  }
  const hash = createHash('sha256').update(Buffer.from('é', 'utf16le')).digest('hex');
  expect(readEnvelope(read(`cursors/${hash}.cursor`), 'ARROWCUR')).toEqual({ name: 'é', offset: 5 });
});

test('the example in docs/internals/format.md is a journal, to that reader and to the engine', async () => {
  const page = await readFile(new URL('../../../docs/internals/format.md', import.meta.url), 'utf8');
  const manifest = Buffer.from(`ARROWJNL\x01\0\0\0\0\0\0\0${/```json\n(.*?)```/s.exec(page)![1]}`);
  manifest.writeUInt32LE(envelopeChecksum(manifest), 12);
  const words = [...page.matchAll(/^ *\d+ {2}((?:[0-9a-f]{8} ?){4})/gm)].map(([, line]) => line!.replaceAll(' ', ''));
  const example = new Specimen();
  await example.disk.makeDirectory(`${ROOT}/wal`);
  example.set('MANIFEST', manifest).set('wal/0000000001.wal', Buffer.from(words.join(''), 'hex'));
  expect(readLog((path) => example.get(path)).rows).toEqual([{ n: 7 }, { n: 8 }]);
  expect(await example.verify()).toMatchObject({ ok: true, rows: 2 });
  const journal = await example.open({ readOnly: true });
  expect([...(await journal.read().toTable()).getChild('n')!]).toEqual([7, 8]);
  expect(journal.source('a')).toMatchObject({ sequence: 0 });
  await journal.close();
});
