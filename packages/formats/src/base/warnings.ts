/** A guess, or something left out, that may have changed or dropped a value of an input. */
export interface InputWarning {
  /** The path as it was given, or `<stream>`. */
  readonly file: string;
  readonly line?: number;
  readonly column?: string;
  readonly message: string;
}

/** A warning about the input at hand. */
export type Warning = Omit<InputWarning, 'file'>;

/**
 * Reports a warning about the input that is being read. The caller of the reader sets `file`, since a reader may know
 * only a temporary copy. Report before the first row if possible, and once for each cause. It may throw a
 * `JournalError`, which the reader must let through.
 */
export type Warn = (warning: Warning & { readonly file?: string }) => void;

export function warnerFor(file: string, onWarning: ((warning: InputWarning) => void) | undefined): Warn {
  return ({ line, column, message }) =>
    onWarning?.({ file, ...(line !== undefined && { line }), ...(column !== undefined && { column }), message });
}

/** Formats a count with its noun, as in "1 line" and "2,000 lines". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** A warning as one line, which starts with its place as an error does. */
export function describeWarning({ file, line, column, message }: InputWarning): string {
  const place = [line !== undefined && `line ${line}`, column !== undefined && `column ${JSON.stringify(column)}`];
  const joined = place.filter(Boolean).join(', ');
  return `${file}: ${joined && `${joined[0]!.toUpperCase()}${joined.slice(1)}: `}${message}`;
}
