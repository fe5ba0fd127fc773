export type { RestoreResult } from '@arrow-journal/journal';
export { type ArchiveOptions, type ArchiveResult, archiveJournal } from './archive/archive-journal.ts';
export { type RestoreOptions, restoreJournal } from './archive/restore-journal.ts';
export { type S3ArchiveOptions, s3Archive } from './archive/s3-archive.ts';
export { type PublishOptions, publishJournal } from './delta/publish.ts';
export type { PublishResult } from './delta/publisher.ts';
export type { S3Options } from './store/s3-options.ts';
