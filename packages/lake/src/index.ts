export type { RestoreResult } from '@arrow-journal/journal';
export { type ArchiveOptions, type ArchiveResult, archiveJournal } from './archive/archive-journal.ts';
export { type RestoreOptions, restoreJournal } from './archive/restore-journal.ts';
export { type S3ArchiveOptions, s3Archive } from './archive/s3-archive.ts';
export { type PublishOptions, publishJournal } from './delta/publish.ts';
export type { PublishResult } from './delta/publisher.ts';
export { backOff } from './store/backoff.ts';
export {
  type ObjectInfo,
  type ObjectStore,
  type StoredObject,
  sourceOf,
  type UploadSource,
} from './store/object-store.ts';
export { openStore } from './store/open-store.ts';
export { isTransient } from './store/s3-connection.ts';
export { S3_OPTION_NAMES, type S3Options } from './store/s3-options.ts';
