import { flag } from '../base/options.ts';
import { counted, type Warning } from '../base/warnings.ts';
import { describeHeader } from './header.ts';
import type { CsvLayout } from './layout.ts';

/** Counts lines of one kind that are not taken as rows. */
export class PassedOver {
  count = 0;
  firstLine = 0;
  /** A line may be scanned again, after a rewind. */
  #lastLine = 0;

  add(firstLine: number, count = 1): void {
    if (firstLine <= this.#lastLine) return;
    this.#lastLine = firstLine + count - 1;
    this.firstLine ||= firstLine;
    this.count += count;
  }

  describe(noun: string): string {
    return `${counted(this.count, noun)} ${this.count > 1 ? 'were passed over, the first' : 'was passed over'} here`;
  }
}

export function warningsOf(empty: PassedOver, repeats: PassedOver, { names, headerLine }: CsvLayout): Warning[] {
  const warnings: Warning[] = [];
  if (repeats.count > 0) {
    const message =
      `${repeats.describe('line')}, for repeating line ${headerLine} (${describeHeader(names)}), which was taken ` +
      `for the header. If there is no header, use ${flag('headerLine', '0')}.`;
    warnings.push({ line: repeats.firstLine, message });
  }
  if (empty.count > 0) {
    const message = `${empty.describe('empty row')}. To store a row of nulls, write \\N in one of its fields.`;
    warnings.push({ line: empty.firstLine, message });
  }
  return warnings;
}
