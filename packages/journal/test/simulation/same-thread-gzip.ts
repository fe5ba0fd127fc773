import { syncBuiltinESMExports } from 'node:module';
import { Transform } from 'node:stream';
import zlib from 'node:zlib';

/**
 * The archive's manifest is packed in the thread pool, whose timing no seed decides. This does the same work on the
 * calling thread, for the rest of the process.
 */
export function keepGzipOnThisThread(): void {
  const createGzip = () => {
    const chunks: Uint8Array[] = [];
    return new Transform({
      transform(chunk, _, done) {
        chunks.push(chunk);
        done();
      },
      flush: (done) => done(null, zlib.gzipSync(Buffer.concat(chunks))),
    });
  };
  const gunzip = (bytes: Uint8Array, done: zlib.CompressCallback) => done(null, zlib.gunzipSync(bytes));
  Object.defineProperties(zlib, { createGzip: { value: createGzip }, gunzip: { value: gunzip } });
  syncBuiltinESMExports();
}
