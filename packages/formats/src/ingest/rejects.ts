import { fdatasync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { invalidOption, syncDirectory } from '@arrow-journal/journal';
import { fileError } from '../base/files.ts';
import { flag } from '../base/options.ts';
import { terminalSafe } from '../output/terminal.ts';
import type { Reject } from '../text/read-text.ts';

const LINE_START = '{"file":';

const keyOf = (file: string, { position, text }: Reject) => `${position}:${crc32(text)}:${file}`;

function isPartialReject(line: string): boolean {
  return (
    LINE_START.startsWith(line.slice(0, LINE_START.length)) && (!line.endsWith('}') || line.includes(',"position":'))
  );
}

/**
 * A JSON Lines file of bad rows. A reject is synced before the journal records progress past its row, so none is lost.
 * If a killed process wrote rejects ahead of the journal, they are found on opening, so none is written twice.
 */
export class RejectsFile {
  readonly #path: string;
  readonly #written = new Set<string>();
  #handle: FileHandle | undefined;
  #isRegular = false;

  private constructor(path: string) {
    this.#path = path;
  }

  /** `storedUpTo` returns the position in an input file up to which the journal has ingested it. */
  static async open(path: string, storedUpTo: (file: string) => number): Promise<RejectsFile> {
    const rejects = new RejectsFile(path);
    try {
      const handle = await open(path, 'a');
      rejects.#handle = handle;
      const stats = await handle.stat();
      rejects.#isRegular = stats.isFile() && !path.startsWith('/dev/');
      if (rejects.#isRegular) await rejects.#recover(stats.size, storedUpTo);
      return rejects;
    } catch (error) {
      await rejects.close();
      throw fileError(`write ${path}`, error);
    }
  }

  async #recover(size: number, storedUpTo: (file: string) => number): Promise<void> {
    const reader = await open(this.#path, 'r+');
    try {
      let end = 0;
      for await (const line of reader.readLines({ autoClose: false })) {
        const next = end + Buffer.byteLength(line) + 1;
        if (next > size && isPartialReject(line)) return await reader.truncate(end);
        const reject = this.#parse(line);
        if (reject.position >= storedUpTo(reject.file)) this.#written.add(keyOf(reject.file, reject));
        end = next;
      }
    } finally {
      await reader.close();
      await syncDirectory(dirname(this.#path));
    }
  }

  #parse(line: string): Reject & { file: string } {
    try {
      const reject = JSON.parse(line);
      if (line.startsWith(LINE_START) && typeof reject.text === 'string' && reject.position >= 0) return reject;
    } catch {}
    throw invalidOption(
      `${this.#path} holds something other than rejected rows. Give ${flag('rejects')} another path.`,
    );
  }

  /**
   * `mayRepeat` is true if an earlier ingest may have written these rejects. It is false for a stream, which is read
   * only once.
   */
  async add(file: string, rejects: readonly Reject[], mayRepeat: boolean): Promise<void> {
    const lines = rejects
      .filter((reject) => !(mayRepeat && this.#written.has(keyOf(file, reject))))
      .map((reject) => `${terminalSafe(JSON.stringify({ file, ...reject }))}\n`);
    try {
      await this.#handle!.appendFile(lines.join(''));
      // Under Yarn's Plug'n'Play, a file handle has no working `datasync`.
      if (this.#isRegular) await promisify(fdatasync)(this.#handle!.fd);
    } catch (error) {
      throw fileError(`write ${this.#path}`, error);
    }
  }

  async close(): Promise<void> {
    await this.#handle?.close();
  }
}
