import { type Cell, type Figure, formatNumber, type Table } from './figure.ts';
import type { Conditions, ScenarioResult } from './results.ts';

const withUnit = (text: string, unit: Figure['unit']) => (/^[a-z]/i.test(unit) ? `${text} ${unit}` : text + unit);

export function formatCell(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  const { median, samples, unit, target, verdict } = cell;
  const spread = Math.round((50 * (Math.max(...samples) - Math.min(...samples))) / median);
  const value = withUnit(formatNumber(median), unit) + (spread > 0 && median > 0 ? ` ±${spread}%` : '');
  if (!target) return value;
  return `${value} (${target.relation} ${formatNumber(target.value)}: ${verdict === 'met' ? 'met' : '**missed**'})`;
}

/** Formats a Markdown table. The cells are padded, so that it is also readable in a terminal. */
function formatTable({ title, columns, rows }: Table): string {
  const lines = [columns, ...rows.map((row) => row.map(formatCell))];
  const widths = columns.map((_, at) => Math.max(3, ...lines.map((line) => line[at]!.length)));
  const rule = widths.map((width, at) => (at === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  const pad = (text: string, at: number) => (at === 0 ? text.padEnd(widths[at]!) : text.padStart(widths[at]!));
  const body = lines.toSpliced(1, 0, rule).map((line) => `| ${line.map(pad).join(' | ')} |`);
  return [`**${title}**`, '', ...body].join('\n');
}

export function formatConditions({ date, command, hardware, node, peers }: Conditions): string {
  const versions = Object.entries(peers).map(([name, version]) => `${name} ${version}`);
  const software = [`Node ${node}`, ...versions].join(', ');
  return `Measured on ${date} with \`${command}\`: ${hardware}; ${software}.`;
}

export function formatScenario({ method, tables }: ScenarioResult): string {
  return [method, ...tables.map(formatTable)].join('\n\n');
}

export const LEGEND = 'Each figure is the median of the rounds, ± half their range.';
export const TARGET_LEGEND = 'A figure that has a target is followed by that target, and by whether it was met.';

/** How many targets were met, and a line for each that was not. */
export function formatVerdicts(results: readonly ScenarioResult[]): string {
  const judged = results
    .flatMap(({ tables }) => tables)
    .flatMap(({ title, columns, rows }) =>
      rows.flatMap((row) =>
        row.flatMap((cell, at) =>
          typeof cell !== 'string' && cell.verdict ? { cell, name: `${title}; ${row[0]}; ${columns[at]}` } : [],
        ),
      ),
    );
  const missed = judged.filter(({ cell }) => cell.verdict === 'missed');
  const list = missed.map(({ name, cell }) => `- ${name}: ${formatCell(cell)}`).join('\n');
  return `${judged.length - missed.length} of ${judged.length} targets are met.\n\n${list}`.trim();
}
