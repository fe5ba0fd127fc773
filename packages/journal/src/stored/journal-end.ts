import type { TableSpec } from '@arrow-journal/ipc';
import type { TimeValue } from '../time/value.ts';
import type { WalOffset } from './wal-position.ts';

/** Where a journal stands after some append. */
export interface Position {
  readonly endOffset: number;
  /** How many appends came before. */
  readonly appends: number;
  readonly wal: WalOffset;
  readonly spec: TableSpec | undefined;
  readonly watermark: TimeValue | undefined;
  readonly lateRows: number;
}
