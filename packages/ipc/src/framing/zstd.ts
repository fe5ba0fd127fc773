import type * as Zstd from '@bokuweb/zstd-wasm';
import { JournalError } from '../base/error.ts';
import { requirePrivately } from '../base/require-privately.ts';
import { zstdFits } from './codec-frames.ts';

/** The C functions of the WebAssembly module. */
interface Wasm {
  _malloc(bytes: number): number;
  _free(address: number): void;
  _ZSTD_compressBound(bytes: number): number;
}

/** The most that the module's memory can grow to. A call needs its input and its output there at once. */
const HEAP_BYTES = 2 ** 31;
/** More than zstd allocates for itself. Compression leaves the wider margin, so its output can always be decompressed. */
const COMPRESS_WORK_BYTES = 2 ** 23;
const DECOMPRESS_WORK_BYTES = 2 ** 20;

/**
 * Whether the module can allocate all of these sizes. The library does not check its own allocations. If one fails, it
 * copies the data over the module's stack and tables, and then spins for ever.
 */
function hasRoom(wasm: Wasm, ...sizes: number[]): boolean {
  if (sizes.reduce((sum, size) => sum + size) >= HEAP_BYTES) return false;
  const addresses = sizes.map((size) => wasm._malloc(size));
  for (const address of addresses) wasm._free(address);
  return !addresses.includes(0);
}

export async function loadZstd() {
  // Use a private copy. If the application called `init` on a shared one, that would replace its memory and corrupt
  // our output.
  const [zstd, { Module: wasm }] = requirePrivately('@bokuweb/zstd-wasm', './module.js') as [
    typeof Zstd,
    { Module: Wasm },
  ];
  await zstd.init();
  return {
    compress(bytes: Uint8Array): Uint8Array | undefined {
      const fits = hasRoom(wasm, bytes.length, wasm._ZSTD_compressBound(bytes.length) >>> 0, COMPRESS_WORK_BYTES);
      return fits ? zstd.compress(bytes, 1) : undefined;
    },
    decompress(frame: Buffer, size: number): Uint8Array | undefined {
      if (!zstdFits(frame, size)) return undefined;
      if (hasRoom(wasm, frame.length, size, DECOMPRESS_WORK_BYTES))
        return zstd.decompress(frame, { defaultHeapSize: size });
      throw new JournalError(
        'TOO_LARGE',
        `zstd has no memory to decompress a buffer of ${frame.length} bytes into ${size}; the limit for both together ` +
          'is a little under 2 GiB. Use smaller record batches, or no compression.',
      );
    },
  };
}
