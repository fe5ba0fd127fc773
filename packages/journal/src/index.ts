export { aborted, onAbort, throwIfAborted, unlessAborted } from './base/abort.ts';
export type { Archive, ArchiveConnection, RemoteManifest, UploadSource } from './base/archive.ts';
export {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkKeys,
  checkLimit,
  checkNames,
  checkSignal,
  checkString,
  invalidOption,
  suggest,
} from './base/check-options.ts';
export { offsetAfter } from './base/offset-range.ts';
export type { JournalOptions } from './base/options.ts';
export {
  checkProgressOptions,
  type FileCounts,
  type Progress,
  ProgressMeter,
  type ProgressOptions,
} from './base/progress.ts';
export type { JournalPart } from './handle/describe.ts';
export {
  type AppendOptions,
  closingOf,
  describeJournal,
  flushArchive,
  type Journal,
  latestEndOffset,
  letCheckpointsCatchUp,
  openJournal,
  openJournalIn,
  TAKES_FIRST_VALUES,
} from './handle/journal.ts';
export type { JournalStats } from './handle/stats.ts';
export { checksumOf } from './io/checksum.ts';
export { type Environment, keepAlive, nodeEnvironment } from './io/environment.ts';
export { ioError } from './io/errors.ts';
export { nodeFileSystem, syncDirectory } from './io/node-file-system.ts';
export { replaceFile } from './io/replace-file.ts';
export { tryLock } from './io/try-lock.ts';
export { inOwnArrow, type ReadOptions, type Scan } from './read/scan.ts';
export { repairJournalIn } from './repair/repair.ts';
export type { RepairReport } from './repair/report.ts';
export { type VerifyReport, verifyJournalIn } from './repair/verify.ts';
export type { Source, SourceProgress } from './stored/source.ts';
export type { Time } from './time/axis.ts';
export { backupJournal } from './tools/backup/backup.ts';
export { mergeJournalsIn } from './tools/merge.ts';
export { type Appender, Rehearsal, settingsOf } from './tools/rehearsal.ts';
export { type RestoreResult, restoreIn } from './tools/restore.ts';
