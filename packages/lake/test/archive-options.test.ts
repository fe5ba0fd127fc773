import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { openJournal } from '@arrow-journal/journal';
import { expect, test } from 'vitest';
import { archiveJournal, restoreJournal, s3Archive } from '../src/public.ts';
import { temporaryFolder } from './support/folders.ts';

// Every call here is refused before it would make a request.
const s3 = { endpoint: 'http://127.0.0.1:1', credentials: { accessKeyId: 'test', secretAccessKey: 'testsecret' } };
const refusal = (code, message) => ({ code, message: expect.stringMatching(message) });

test('the spellings of a URL name one archive, which shows no credentials', () => {
  for (const url of ['s3://bucket/a/b', 's3://bucket/a/b/', 'S3://bucket//a/b', 's3a://bucket/a/b']) {
    expect(s3Archive(url, { s3 }).url).toBe('s3://bucket/a/b');
  }
  expect(inspect(s3Archive('s3://bucket', { s3 }), { depth: 9, showHidden: true })).not.toContain('testsecret');
});

test.each([
  ['bucket/prefix', {}, /s3:\/\/bucket\/prefix/],
  [undefined, {}, /s3:\/\/bucket\/prefix/],
  ['s3://key:secret@bucket/a', {}, /must not hold credentials/],
  ['s3://bucket', { keepLocalBytes: -1 }, /keepLocalBytes/],
  ['s3://bucket', { keepLocal: 1 }, /Did you mean "keepLocalBytes"/],
])('s3Archive refuses %s with %o', (url, options, message) => {
  expect(() => s3Archive(url, { s3, ...options })).toThrow(expect.objectContaining(refusal('INVALID_OPTION', message)));
});

test('archiveJournal makes no journal, and says what it lacks', async () => {
  const folder = temporaryFolder();
  const url = 's3://bucket/journal';
  for (const directory of [folder, join(folder, 'absent')]) {
    await expect(archiveJournal(directory, url, { s3 })).rejects.toMatchObject(refusal('NOT_FOUND', /no journal/));
  }
  const signal = AbortSignal.abort();
  await expect(restoreJournal(url, folder, { s3, signal })).rejects.toMatchObject({ code: 'ABORTED' });
  expect(readdirSync(folder)).toEqual([]);

  const journal = await openJournal(folder);
  await expect(archiveJournal(journal, url)).rejects.toMatchObject(refusal('INVALID_OPTION', /archive: s3Archive/));
  await expect(archiveJournal(folder, url, { s3 })).rejects.toMatchObject({ code: 'LOCKED' });
  await journal.close();
  await expect(archiveJournal(folder, undefined, { s3 })).rejects.toMatchObject(
    refusal('INVALID_OPTION', /no archive/),
  );
  await expect(archiveJournal({}, url)).rejects.toMatchObject(refusal('INVALID_OPTION', /first argument/));
});
