import { type Archive, checkInteger, checkKeys, invalidOption } from '@arrow-journal/journal';
import { openStore } from '../store/open-store.ts';
import type { S3Options } from '../store/s3-options.ts';
import { connectionTo } from './store-connection.ts';

export interface S3ArchiveOptions {
  /**
   * Archived checkpoints stay on the local disk too, newest first, up to this size. The journal stores it. By default
   * what it has stored, or else 1 GiB.
   */
  keepLocalBytes?: number | undefined;
  s3?: S3Options | undefined;
}

export function checkKeepLocalBytes(value: number | undefined): number | undefined {
  return value === Number.POSITIVE_INFINITY ? value : checkInteger('keepLocalBytes', value);
}

/** The `archive` option of `openJournal`, for `s3://bucket/prefix`. It makes no request, and can be used many times. */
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
