import { checkKeys, checkSignal, nodeEnvironment, type RestoreResult, restoreIn } from '@arrow-journal/journal';
import type { S3Options } from '../store/s3-options.ts';
import { s3Archive } from './s3-archive.ts';

export interface RestoreOptions {
  s3?: S3Options | undefined;
  signal?: AbortSignal | undefined;
}

/**
 * Creates a journal in `directory` from an archive. It downloads only the manifest, and changes nothing in the archive.
 * Open the journal with `archive: s3Archive(url)`, and rows are fetched as they are read.
 */
export async function restoreJournal(
  url: string,
  directory: string | URL,
  options: RestoreOptions = {},
): Promise<RestoreResult> {
  checkKeys(options, ['s3', 'signal']);
  return restoreIn(nodeEnvironment, s3Archive(url, { s3: options.s3 }), directory, checkSignal(options.signal));
}
