import { types } from 'node:util';

/** What went wrong, as a stable name that programs can branch on. docs/reference/api.md says what to do about each. */
export type JournalErrorCode =
  | 'LOCKED'
  | 'CLOSED'
  | 'READ_ONLY'
  | 'NOT_FOUND'
  | 'ABORTED'
  | 'INVALID_OPTION'
  | 'INVALID_INPUT'
  | 'SCHEMA_MISMATCH'
  | 'UNSUPPORTED_TYPE'
  | 'TOO_LARGE'
  | 'CORRUPT'
  | 'DISK_FULL'
  | 'IO_FAILED'
  | 'UNSUPPORTED_FORMAT'
  | 'OFFSET_TRUNCATED'
  | 'SEQUENCE_GAP'
  | 'LATE_DATA'
  | 'CONFLICT';

/** The one error class of arrow-journal. */
export class JournalError extends Error {
  override readonly name = 'JournalError';
  readonly code: JournalErrorCode;
  /** For an error about a value: its row within the call, counted from 0. */
  declare readonly row?: number;
  /** For an error about a value: its column. A nested field has a dotted path, such as `place.city`. */
  declare readonly column?: string;

  constructor(
    code: JournalErrorCode,
    message: string,
    options?: { cause?: unknown; row?: number | undefined; column?: string | undefined },
  ) {
    super(message, options);
    this.code = code;
    if (options?.row !== undefined) this.row = options.row;
    if (options?.column !== undefined) this.column = options.column;
  }
}

export function hasCode(error: unknown, code: JournalErrorCode): error is JournalError {
  return error instanceof JournalError && error.code === code;
}

export function messageOf(error: unknown): string {
  // In Jest's sandbox, the errors of Node's own modules are not instances of `Error`.
  return error instanceof Error || types.isNativeError(error) ? error.message : String(error);
}

export function malformed(cause: string): JournalError {
  return new JournalError('INVALID_INPUT', `Malformed Arrow data: ${cause}.`);
}

export function invalidOption(message: string): JournalError {
  return new JournalError('INVALID_OPTION', message);
}
