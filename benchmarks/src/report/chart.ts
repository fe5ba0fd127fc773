import { CONTENDER_NAMES, CONTENDERS, isPeer } from '../contenders/index.ts';
import { type Cell, type Figure, formatNumber, MISSING, medianOf, ratiosOf } from './figure.ts';
import type { ScenarioResult } from './results.ts';

interface Bar {
  readonly label: string;
  readonly role: 'journal' | 'raw' | 'peer' | 'other';
  /** Undefined for a peer that could not be installed. */
  readonly rate: Figure | undefined;
}

const MARGIN = 24;
const HEADER_HEIGHT = 76;
const FOOTER_HEIGHT = 40;
const PANEL_WIDTH = 404;
const PANEL_GAP = 24;
const HEADING_HEIGHT = 14;
const LABEL_WIDTH = 156;
const BAR_WIDTH = 192;
const LINE_HEIGHT = 18;
const WIDTH = 2 * (MARGIN + PANEL_WIDTH) + PANEL_GAP;

/**
 * The chart has its own background, so that it is legible on any page, in both the light and the dark colour scheme.
 */
const STYLE = `
  text { font: 12px -apple-system, "Segoe UI", Helvetica, Arial, sans-serif; fill: #1f2328 }
  .title { font-size: 19px } .heading { font-size: 14px } .title, .heading, .strong { font-weight: 600 }
  .card { fill: #fff; stroke: #d1d9e0 } .rule { stroke: #d1d9e0 } .range { stroke: #1f2328 } .quiet { fill: #59636e }
  .journal, .ahead { fill: #0969da } .behind { fill: #bc4c00 } .peer, .other { fill: #a4aeb9 }
  .raw { fill: none; stroke: #7d8793; stroke-dasharray: 3 2 }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc } .card { fill: #0d1117; stroke: #3d444d } .rule { stroke: #3d444d } .range { stroke: #f0f6fc }
    .quiet { fill: #9ea7b3 } .journal, .ahead { fill: #4493f8 } .behind { fill: #f0883e } .peer, .other { fill: #59636e }
  }`;

const escaped = (content: string) => content.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function text(x: number, y: number, content: string, classes = '', anchor = 'start'): string {
  return `<text x="${x.toFixed(1)}" y="${y}" class="${classes}" text-anchor="${anchor}">${escaped(content)}</text>`;
}

function toBars(label: string, cell: Cell): Bar[] {
  const name = CONTENDER_NAMES.find((candidate) => CONTENDERS[candidate].label === label)!;
  const role = isPeer(name) ? 'peer' : name === 'raw' ? 'raw' : name.startsWith('journal') ? 'journal' : 'other';
  if (typeof cell !== 'string') return [{ label, role, rate: cell }];
  return cell === MISSING ? [{ label, role, rate: undefined }] : [];
}

function drawBar({ label, role, rate }: Bar, y: number, scale: number): string[] {
  const classes = role === 'journal' ? 'strong' : 'quiet';
  const name = text(LABEL_WIDTH - 8, y + 10, label, classes, 'end');
  if (!rate) return [name, text(LABEL_WIDTH, y + 10, MISSING, classes)];
  const [low, high] = [Math.min(...rate.samples), Math.max(...rate.samples)].map((end) => LABEL_WIDTH + end * scale);
  const width = Math.max(1, rate.median * scale).toFixed(1);
  return [
    name,
    `<rect x="${LABEL_WIDTH}" y="${y}" width="${width}" height="12" rx="2" class="${role}"/>`,
    `<path d="M${low!.toFixed(1)} ${y + 6}H${high!.toFixed(1)}" class="range"/>`,
    text(high! + 6, y + 10, formatNumber(Number(rate.median.toPrecision(3))), classes),
  ];
}

/** Draws one panel from `bars`, sorted fastest first. Its heading compares the default options with the best peer. */
function drawPanel(load: string, bars: readonly Bar[]): string[] {
  const ours = bars.find((bar) => bar.label === CONTENDERS.journal.label)?.rate;
  const best = bars.find((bar) => bar.role === 'peer')?.rate;
  const lead = ours && best && medianOf(ratiosOf(ours.samples, best.samples));
  const scale = BAR_WIDTH / Math.max(...bars.flatMap((bar) => bar.rate?.samples ?? []));
  const heading = load.replace(/(.*) × (.*)/, (_, rows, writers) => `${rows} rows × ${writers} writers`);
  return [
    text(0, 0, heading.replace(/(?<=(?:^| )1 \w+)s/g, ''), 'heading'),
    lead
      ? text(PANEL_WIDTH, 0, `${lead.toFixed(2)}× the best peer`, `strong ${lead < 1 ? 'behind' : 'ahead'}`, 'end')
      : '',
    `<path d="M0 7.5H${PANEL_WIDTH}" class="rule"/>`,
    ...bars.flatMap((bar, at) => drawBar(bar, HEADING_HEIGHT + at * LINE_HEIGHT, scale)),
  ];
}

/** A panel for each load of the append scenario, with every contender in it. */
export function drawChart({ tables, conditions }: ScenarioResult): string {
  const { columns, rows } = tables[0]!;
  const panels = columns.slice(1).map((load, at) => {
    const bars = rows.flatMap((row) => toBars(row[0], row[at + 1]!));
    return { load, bars: bars.sort((left, right) => (right.rate?.median ?? 0) - (left.rate?.median ?? 0)) };
  });
  const drawn: string[] = [];
  let y = HEADER_HEIGHT + HEADING_HEIGHT;
  for (let first = 0; first < panels.length; first += 2) {
    const pair = panels.slice(first, first + 2);
    for (const [side, { load, bars }] of pair.entries()) {
      drawn.push(
        `<g transform="translate(${MARGIN + side * (PANEL_WIDTH + PANEL_GAP)} ${y})">`,
        ...drawPanel(load, bars),
        '</g>',
      );
    }
    y += HEADING_HEIGHT + LINE_HEIGHT * Math.max(...pair.map(({ bars }) => bars.length)) + 30;
  }
  const height = y + FOOTER_HEIGHT;
  const title = 'Durable appends a second';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>${title}: arrow-journal and its peers</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="8" class="card"/>`,
    text(MARGIN, 36, title, 'title'),
    text(
      MARGIN,
      56,
      'Each is synced before it is acknowledged. Longer is better; each panel has its own scale.',
      'quiet',
    ),
    ...drawn,
    text(
      MARGIN,
      y,
      'Bars are medians, lines the range of the rounds. Dashed: bytes encoded beforehand, written to a plain file.',
      'quiet',
    ),
    text(MARGIN, y + LINE_HEIGHT, `${conditions.hardware}; Node ${conditions.node}; ${conditions.date}`, 'quiet'),
    '</svg>\n',
  ].join('\n');
}
