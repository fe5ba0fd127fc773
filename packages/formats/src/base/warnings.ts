/** A guess, or something left out, that may have changed or dropped a value of an input. */
export interface InputWarning {
  /** The path as it was given, or `<stream>`. */
  readonly file: string;
  readonly line?: number;
  readonly column?: string;
  readonly message: string;
}

/**
 * Reports a warning about the input that is being read. The caller of the reader sets `file`, since a reader may know
 * only a temporary copy. Report before the first row if possible, and once for each cause. It may throw a
 * `JournalError`, which the reader must let through.
 */
export type Warn = (warning: Omit<InputWarning, 'file'> & { readonly file?: string }) => void;

export function warnerFor(file: string, onWarning: ((warning: InputWarning) => void) | undefined): Warn {
  return ({ line, column, message }) =>
    onWarning?.({ file, ...(line !== undefined && { line }), ...(column !== undefined && { column }), message });
}
