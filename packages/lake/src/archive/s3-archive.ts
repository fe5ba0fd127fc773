import { type Archive, checkInteger, checkKeys, invalidOption } from '@arrow-journal/journal';
import { openStore } from '../store/open-store.ts';
import type { S3Options } from '../store/s3-options.ts';
import { connectionTo } from './store-connection.ts';

export interface S3ArchiveOptions {
  /**
   * The newest archived checkpoints also stay on the local disk, up to this total size. The journal stores the value.
   * The default is the stored value, or 1 GiB if there is none.
   */
  keepLocalBytes?: number | undefined;
  s3?: S3Options | undefined;
}

export function checkKeepLocalBytes(value: number | undefined): number | undefined {
  return value === Number.POSITIVE_INFINITY ? value : checkInteger('keepLocalBytes', value);
}

/** Returns the `archive` option of `openJournal` for `s3://bucket/prefix`. It does no I/O, and can be reused. */
export function s3Archive(url: string, options: S3ArchiveOptions = {}): Archive {
  checkKeys(options, ['keepLocalBytes', 's3']);
  if (typeof url !== 'string' || !/^s3a?:\/\//i.test(url)) {
    const advice = 'A server other than AWS goes in AWS_ENDPOINT_URL.';
    throw invalidOption(`The URL of an archive has the form s3://bucket/prefix. ${advice}`);
  }
  const { keepLocalBytes, s3 } = options;
  return {
    url: openStore(url, s3).url,
    keepLocalBytes: checkKeepLocalBytes(keepLocalBytes),
    connect: () => connectionTo(openStore(url, s3)),
  };
}
