import type { TableSpec } from '@arrow-journal/ipc';
import type { TimeValue } from '../time/value.ts';
import type { WalPosition } from './wal-position.ts';

/** Where a journal stands after some append. */
export interface JournalEnd {
  readonly endOffset: number;
  /** How many appends came before. */
  readonly appends: number;
  readonly wal: WalPosition;
  readonly spec: TableSpec | undefined;
  readonly watermark: TimeValue | undefined;
  readonly lateRows: number;
}
