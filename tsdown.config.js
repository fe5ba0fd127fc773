import { defineConfig } from 'tsdown';

// The private packages are bundled into the one published package; each `public.ts` is a published entry.
export default defineConfig({
  entry: {
    index: 'packages/journal/src/public.ts',
    formats: 'packages/formats/src/public.ts',
    lake: 'packages/lake/src/public.ts',
    cli: 'packages/cli/src/main.ts',
  },
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  dts: true,
  logLevel: 'warn',
});
