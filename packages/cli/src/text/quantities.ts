const SIZE_UNITS = new Map([
  ['', 1],
  ['b', 1],
  ...['k', 'm', 'g', 't'].flatMap((prefix, at): [string, number][] => [
    [`${prefix}b`, 1000 ** (at + 1)],
    [`${prefix}ib`, 1024 ** (at + 1)],
  ]),
]);

const DURATION_UNITS = new Map(
  Object.entries({
    'ms millisecond milliseconds': 1,
    's sec second seconds': 1000,
    'm min minute minutes': 60_000,
    'h hour hours': 3_600_000,
    'd day days': 86_400_000,
    'w week weeks': 604_800_000,
  }).flatMap(([names, factor]) => names.split(' ').map((name) => [name, factor] as const)),
);

export const SIZE_FORM = 'a size such as 64MB or 1.5GiB';
export const DURATION_FORM = 'a duration such as 500ms, 5s, 10min, 12h or 30d';

function parseQuantity(text: string, units: ReadonlyMap<string, number>): number | undefined {
  const [, amount, unit = ''] = /^\s*(\d+(?:\.\d+)?)\s*([a-z]*)\s*$/i.exec(text) ?? [];
  const value = Math.round(Number(amount) * (units.get(unit.toLowerCase()) ?? Number.NaN));
  return Number.isSafeInteger(value) ? value : undefined;
}

/** Returns the size in bytes, or undefined if the text is not a size. */
export function parseSize(text: string): number | undefined {
  return parseQuantity(text, SIZE_UNITS);
}

/**
 * Returns the duration in milliseconds, or undefined if the text is not one. A capital M is refused: if someone meant
 * six months and got six minutes, retention would drop their rows.
 */
export function parseDuration(text: string): number | undefined {
  return /M\s*$/.test(text) ? undefined : parseQuantity(text, DURATION_UNITS);
}

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 row", "2 rows". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

export function formatSize(bytes: number): string {
  const units = ['kB', 'MB', 'GB', 'TB'];
  const at = units.findLastIndex((_, power) => bytes >= 999.95 * 1000 ** power);
  return at < 0 ? `${bytes} B` : `${(bytes / 1000 ** (at + 1)).toFixed(1)} ${units[at]}`;
}

export function formatDuration(durationMs: number): string {
  const seconds = Math.round(durationMs / 1000);
  if (seconds < 10) return `${(durationMs / 1000).toFixed(1)} s`;
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Formats a range of offsets. As with `--from` and `--to`, the end is excluded. */
export function formatOffsets({ from, to }: { from: number; to?: number | undefined }): string {
  return `${from}..${to ?? ''}`;
}
