export type Unit = '' | '×' | '%' | 'ms' | 'kB' | 'MB' | 'MB/s' | 'M rows/s';

export interface Target {
  readonly relation: '≥' | '>' | '≤' | '<';
  readonly value: number;
}

/** One quantity, measured once in each round. */
export interface Figure {
  readonly unit: Unit;
  readonly median: number;
  readonly samples: readonly number[];
  readonly target?: Target;
  readonly verdict?: 'met' | 'missed';
}

/** A figure, or a string such as a label or the reason why there is no figure. */
export type Cell = Figure | string;

export interface Table {
  readonly title: string;
  /** The column headings. The first one is for the rows' labels. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly [label: string, ...cells: Cell[]])[];
}

export const NOT_MEASURED = '–';
export const MISSING = 'missing';
/** The largest ratio that is accepted between two figures that should be equal. */
export const TOLERANCE = 1.2;

export const atLeast = (value: number): Target => ({ relation: '≥', value });
export const above = (value: number): Target => ({ relation: '>', value });
export const atMost = (value: number): Target => ({ relation: '≤', value });
export const below = (value: number): Target => ({ relation: '<', value });

export function medianOf(samples: readonly number[]): number {
  const sorted = samples.toSorted((left, right) => left - right);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

function meets(found: number, { relation, value }: Target): boolean {
  return { '≥': found >= value, '>': found > value, '≤': found <= value, '<': found < value }[relation];
}

export function figure(samples: readonly number[] | undefined, unit: Unit = '', target?: Target): Cell {
  if (!samples?.length || !samples.every(Number.isFinite)) return NOT_MEASURED;
  const median = medianOf(samples);
  return { unit, median, samples, ...(target && { target, verdict: meets(median, target) ? 'met' : 'missed' }) };
}

/** Divides round by round, so that a period in which the machine is slow affects both sides of a ratio. */
export function ratiosOf(over: readonly number[], under: readonly number[]): number[] {
  return over.map((sample, round) => sample / under[round]!);
}

export function ratio(
  over: readonly number[] | undefined,
  under: readonly number[] | undefined,
  target?: Target,
): Cell {
  return figure(over && under && ratiosOf(over, under), '×', target);
}

/** One field of each round's result. */
export function samplesOf<Key extends string>(runs: readonly Record<Key, number>[], key: Key): number[] {
  return runs.map((run) => run[key]);
}

/** Formats a number with three significant digits. A whole number keeps all of its digits. */
export function formatNumber(value: number): string {
  const digits = Number.isInteger(value) ? {} : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}
