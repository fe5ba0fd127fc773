import { cellFormatters, terminalSafe } from '@arrow-journal/formats';
import { DataType, type Field, type RecordBatch } from 'apache-arrow';
import { Columns } from '../text/columns.ts';

/** Column widths are measured for one page of rows at a time. A page ends when it reaches either of these limits. */
const PAGE_CELLS = 100_000;
const PAGE_CHARACTERS = 2 ** 22;

function isNumeric(type: DataType): boolean {
  if (DataType.isDictionary(type)) return isNumeric(type.dictionary);
  return DataType.isInt(type) || DataType.isFloat(type) || DataType.isDecimal(type);
}

/** Quotes the string "null" and the empty string, so that they look different from a null. */
function show(cell: string | null): string {
  return cell === 'null' || cell === '' ? `"${cell}"` : (cell ?? 'null');
}

/** Formats rows that share one set of columns. The header is repeated when a page needs wider columns. */
class PagedTable {
  readonly names: readonly string[];
  readonly #columns: Columns;
  #rows: string[][] = [];
  #characters = 0;
  #hasHeader = false;

  constructor(fields: readonly Field[]) {
    this.names = fields.map(({ name }) => terminalSafe(name));
    this.#columns = new Columns(fields.map(({ type }) => isNumeric(type)));
  }

  *add(batch: RecordBatch): Generator<string> {
    const formatters = cellFormatters(batch, { terminal: true });
    for (let row = 0; row < batch.numRows; row++) {
      const cells = formatters.map((format) => show(format(row)));
      for (const cell of cells) this.#characters += cell.length;
      const cellCount = this.#rows.push(cells) * cells.length;
      if (cellCount >= PAGE_CELLS || this.#characters >= PAGE_CHARACTERS) yield this.flush();
    }
  }

  flush(): string {
    const columns = this.#columns;
    if (this.names.length === 0) return '';
    let text = '';
    if (columns.fit([this.names, ...this.#rows])) {
      const rule = columns.widths.map((width) => '-'.repeat(width));
      text = `${this.#hasHeader ? '\n' : ''}${columns.line(this.names)}\n${columns.line(rule)}\n`;
      this.#hasHeader = true;
    }
    for (const cells of this.#rows) text += `${columns.line(cells)}\n`;
    this.#rows = [];
    this.#characters = 0;
    return text;
  }
}

/** Yields an aligned table of exact values. With `isLive`, each batch is yielded in full before the next is read. */
export async function* encodeTable(
  batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
  isLive: boolean,
): AsyncGenerator<string> {
  let table: PagedTable | undefined;
  for await (const batch of batches) {
    const { fields } = batch.schema;
    // A schema only ever gains columns.
    if (table?.names.length !== fields.length) {
      if (table) yield `${table.flush()}\n`;
      table = new PagedTable(fields);
    }
    yield* table.add(batch);
    if (isLive) yield table.flush();
  }
  if (table) yield table.flush();
}
