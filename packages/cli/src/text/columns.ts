const EMOJI = /\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u;
const WIDE =
  /^[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;
/** Text in which each character is one cell wide: Latin, Greek and Cyrillic without combining marks. */
const NARROW = /^[ -~\u00a0-\u02ff\u0370-\u0482\u048a-\u052f]*$/;
/** A wider cell overflows its column, so that the other rows are not all padded to its width. */
const MAX_COLUMN_WIDTH = 100;

let graphemes: Intl.Segmenter | undefined;

/** Returns the width of `text` in terminal cells. The text must have no control characters. */
function widthOf(text: string): number {
  if (NARROW.test(text) || text.length > 8 * MAX_COLUMN_WIDTH) return text.length;
  graphemes ??= new Intl.Segmenter('en');
  let width = 0;
  for (const { segment } of graphemes.segment(text)) {
    width += WIDE.test(segment) || EMOJI.test(segment) ? 2 : INVISIBLE.test(segment) ? 0 : 1;
  }
  return width;
}

/** Aligns cells in columns. Their text must already be safe to print on a terminal. */
export class Columns {
  readonly widths: number[] = [];
  readonly #isRightAligned: readonly boolean[];

  constructor(isRightAligned: readonly boolean[]) {
    this.#isRightAligned = isRightAligned;
  }

  /** Widens the columns to fit the rows, and returns whether any column grew. */
  fit(rows: readonly (readonly string[])[]): boolean {
    let hasGrown = false;
    for (const cells of rows) {
      for (let at = 0; at < cells.length; at++) {
        const width = Math.min(widthOf(cells[at]!), MAX_COLUMN_WIDTH);
        if (width <= (this.widths[at] ?? -1)) continue;
        this.widths[at] = width;
        hasGrown = true;
      }
    }
    return hasGrown;
  }

  line(cells: readonly string[]): string {
    let line = '';
    let pendingSpaces = 0;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at]!;
      const padding = Math.max(0, this.widths[at]! - widthOf(cell));
      const before = this.#isRightAligned[at] ? padding : 0;
      pendingSpaces += before;
      if (cell !== '') {
        line += ' '.repeat(pendingSpaces) + cell;
        pendingSpaces = 0;
      }
      pendingSpaces += padding - before + 2;
    }
    return line;
  }
}
