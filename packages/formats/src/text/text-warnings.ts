import { flag } from '../base/options.ts';
import type { Warn, Warning } from '../base/warnings.ts';
import type { OpenText } from './open-text.ts';

/**
 * Collects the warnings about one text, one for each cause. They wait until there are rows to go with them, so a file
 * with nothing new gives none.
 */
export class TextWarnings {
  readonly #text: OpenText;
  readonly #warn: Warn;
  readonly #causes = new Set<string>();
  #waiting: Warning[];

  constructor(text: OpenText, warn: Warn) {
    this.#text = text;
    this.#warn = warn;
    this.#waiting = [...(text.layout?.warnings ?? [])];
  }

  has(cause: string): boolean {
    return this.#causes.has(cause);
  }

  add(cause: string, warning: Warning): void {
    if (!this.#causes.has(cause)) this.#waiting.push(warning);
    this.#causes.add(cause);
  }

  /** Reports what is waiting. */
  flush(): void {
    const { name, isUsed } = this.#text.codePage;
    if (isUsed) {
      const message = `The text is not UTF-8, and was read as ${name}. Name its encoding with ${flag('encoding', 'NAME')}.`;
      this.add('code page', { message });
    }
    for (const warning of this.#waiting.splice(0)) this.#warn(warning);
  }

  /** Reports the lines that were passed over. Their count is complete only when the read ends. */
  flushPassedOver(): void {
    for (const warning of this.#text.records.passedOver()) this.#warn(warning);
  }
}
