export { aborted, onAbort, throwIfAborted, unlessAborted } from './abort.ts';
export type { Archive, ArchiveConnection, RemoteManifest, UploadSource } from './archive/archive.ts';
export { flushArchive } from './archive/flush.ts';
export { type RestoreResult, restoreIn } from './archive/restore.ts';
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
} from './check-options.ts';
export { describeJournal, type Stretch } from './describe.ts';
export { type Environment, keepAlive, nodeEnvironment } from './environment.ts';
export { checksumOf } from './io/checksum.ts';
export { ioError } from './io/errors.ts';
export { nodeFileSystem, syncDirectory } from './io/node-file-system.ts';
export { replaceFile } from './io/replace-file.ts';
export {
  type AppendOptions,
  closingOf,
  evolvesSchema,
  type Journal,
  letCheckpointsCatchUp,
  openJournal,
  openJournalIn,
} from './journal.ts';
export { offsetAfter } from './lost-ranges.ts';
export { mergeJournalsIn } from './merge.ts';
export type { JournalOptions } from './options.ts';
export {
  checkProgressOptions,
  type FileCounts,
  type Progress,
  ProgressMeter,
  type ProgressOptions,
} from './progress.ts';
export type { ReadOptions, Scan } from './read/scan.ts';
export { repairJournalIn } from './repair/repair.ts';
export type { RepairReport } from './repair/report.ts';
export { type VerifyReport, verifyJournalIn } from './repair/verify.ts';
export type { Source, SourceProgress } from './state/source.ts';
export type { JournalStats } from './stats.ts';
export type { Time } from './time/axis.ts';
