import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '@arrow-journal/ipc';
import { invalidOption } from '@arrow-journal/journal';
import { FolderStore } from './folder-store.ts';
import type { ObjectStore } from './object-store.ts';
import { checkS3Options, parseS3Url, type S3Options } from './s3-options.ts';
import { S3Store } from './s3-store.ts';

/** Returns the store at an `s3://` URL, a `file://` URL or a path. It checks its arguments, but does no I/O. */
export function openStore(url: string, options: S3Options = {}): ObjectStore {
  if (typeof url !== 'string' || url === '') throw invalidOption('The location must be an s3:// URL or a folder.');
  checkS3Options(options);
  // A scheme needs at least two letters, because "C:" is a Windows drive.
  const scheme = /^([a-z][a-z0-9+.-]+):\//i.exec(url)?.[1]?.toLowerCase();
  if (scheme === undefined) return new FolderStore(resolve(url));
  if (scheme === 's3' || scheme === 's3a') return new S3Store(parseS3Url(url), options);
  if (scheme === 'file') return new FolderStore(resolve(pathOf(url)));
  const advice = 'Give s3://bucket/prefix or a folder; a server other than AWS goes in AWS_ENDPOINT_URL.';
  throw invalidOption(`A location cannot start with ${scheme}://. ${advice}`);
}

function pathOf(url: string): string {
  try {
    return fileURLToPath(url);
  } catch (error) {
    throw invalidOption(`The file:// URL is not a local path: ${messageOf(error)}.`);
  }
}
