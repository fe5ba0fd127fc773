import { JournalError } from '@arrow-journal/ipc';
import { aborted } from '../../src/base/abort.ts';

export const outage = () => new JournalError('IO_FAILED', 'The archive is out of reach.');

/** What a request does while the server is silent. */
export const silence = ({ signal }) =>
  new Promise((_, reject) => {
    if (signal.aborted) reject(aborted(signal));
    signal.addEventListener('abort', () => reject(aborted(signal)));
  });

/** An archive in memory. `intercept(request)` stands in for each request; `request.send()` lets the store act on it. */
export class MemoryArchive {
  readonly url = 'memory://archive';
  readonly files = new Map();
  manifest;
  intercept;
  /** The operations that the store has acted on. */
  log = [];
  #versions = 0;

  /** For the option `archive`. */
  option(keepLocalBytes?) {
    return { url: this.url, keepLocalBytes, connect: () => this.#connect() };
  }

  /** Intercepts the next request of one operation alone. Resolves once it has come. */
  interceptNext(operation, intercept) {
    return new Promise((resolve) => {
      this.intercept = (request) => {
        if (request.operation !== operation) return request.send();
        this.intercept = undefined;
        resolve(request);
        return intercept(request);
      };
    });
  }

  count(operation) {
    return this.log.filter((each) => each === operation).length;
  }

  #connect() {
    const operations = {
      upload: async (name, source) => void this.files.set(name, Uint8Array.from(await source.read(0, source.bytes))),
      read: (name, position, length) => this.files.get(name)?.slice(position, position + length),
      list: () => new Map([...this.files].map(([name, bytes]) => [name, bytes.length])),
      remove: (name) => void this.files.delete(name),
      abortUnfinishedUploads: () => {},
      loadManifest: () => this.manifest,
      commitManifest: (bytes, tag) => {
        if (tag !== this.manifest?.tag) return undefined;
        this.manifest = { bytes, tag: String(++this.#versions) };
        return this.manifest.tag;
      },
    };
    const connection = { close() {} };
    for (const [operation, act] of Object.entries(operations)) {
      connection[operation] = async (...parameters) => {
        const send = async () => {
          this.log.push(operation);
          return act(...parameters);
        };
        const request = { operation, signal: parameters.at(-1), send };
        if (request.signal.aborted) throw aborted(request.signal);
        return this.intercept ? this.intercept(request) : send();
      };
    }
    return connection;
  }
}
