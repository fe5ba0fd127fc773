export { JournalError, type JournalErrorCode, type RejectedRow } from '@arrow-journal/ipc';
export type { Archive } from './base/archive.ts';
export type { JournalOptions } from './base/options.ts';
export type { Progress, ProgressOptions } from './base/progress.ts';
export {
  type AppendOptions,
  type AppendRowsOptions,
  type ArrowData,
  type ImportOptions,
  type Journal,
  openJournal,
} from './handle/journal.ts';
export type { CursorInfo, JournalStats } from './handle/stats.ts';
export type { ReadOptions, Scan } from './read/scan.ts';
export type { Delivery, SubscribeOptions } from './read/subscription.ts';
export { type RepairOptions, repairJournal } from './repair/repair.ts';
export type { RepairReport } from './repair/report.ts';
export { type VerifyOptions, type VerifyReport, verifyJournal } from './repair/verify.ts';
export type { Source, SourceProgress } from './stored/source.ts';
export type { Time } from './time/axis.ts';
export { type BackupResult, backupJournal } from './tools/backup/backup.ts';
export { type MergeOptions, type MergeResult, mergeJournals } from './tools/merge.ts';
export type { AppendResult, PartialAppendResult } from './write/write-path.ts';
