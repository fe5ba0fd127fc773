import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { drawChart } from './chart.ts';
import type { Cell } from './figure.ts';
import { formatConditions, formatScenario, LEGEND } from './markdown.ts';
import type { Results, ScenarioResult } from './results.ts';

/** Replaces what is between a section's markers. A section that has none is added at the end. */
function withSection(page: string, name: string, content: string): string {
  const [opening, closing] = [`<!-- bench:${name} -->`, `<!-- /bench:${name} -->`];
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  const section = `${opening}\n${content}\n${closing}`;
  if (start < 0 && end < 0) return `${page.trimEnd()}\n\n## ${name[0]!.toUpperCase()}${name.slice(1)}\n\n${section}\n`;
  if (start < 0 || end < start) throw new Error(`benchmarks.md needs ${opening} and then ${closing}, or neither.`);
  return page.slice(0, start) + section + page.slice(end + closing.length);
}

/** The page is for users. Targets are for developers, and appear only in the benchmark's own output. */
function withoutTargets(result: ScenarioResult): ScenarioResult {
  const strip = (cell: Cell): Cell =>
    typeof cell === 'string' ? cell : { unit: cell.unit, median: cell.median, samples: cell.samples };
  const tables = result.tables.map((table) => ({
    ...table,
    rows: table.rows.map(([label, ...cells]) => [label, ...cells.map(strip)] as const),
  }));
  return { ...result, tables };
}

/** Rewrites the marked sections of benchmarks.md, draws benchmarks.svg, and returns the paths that it wrote. */
export function writeDocs({ scenarios }: Results, directory: string): string[] {
  const results = Object.values(scenarios);
  if (!results[0]) throw new Error('There are no results to report. Run the benchmark with the same --json first.');
  const [pagePath, chartPath] = [join(directory, 'benchmarks.md'), join(directory, 'benchmarks.svg')];
  const usual = formatConditions((scenarios.append ?? results[0]).conditions);
  let page = existsSync(pagePath) ? readFileSync(pagePath, 'utf8') : '# Benchmarks';
  page = withSection(page, 'conditions', `${usual}\n\n${LEGEND}`);
  for (const [name, result] of Object.entries(scenarios)) {
    const own = formatConditions(result.conditions);
    page = withSection(page, name, formatScenario(withoutTargets(result)) + (own === usual ? '' : `\n\n${own}`));
  }
  mkdirSync(directory, { recursive: true });
  writeFileSync(pagePath, page);
  if (!scenarios.append) return [pagePath];
  writeFileSync(chartPath, drawChart(scenarios.append));
  return [pagePath, chartPath];
}
