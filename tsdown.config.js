import { defineConfig } from 'tsdown';
import { ENTRIES, writeEntryFiles } from './scripts/build/entry-files.js';
import { licenceNotices } from './scripts/build/licence-notices.js';

// The private packages are bundled into the one published package. docs/internals/architecture.md explains the result.
const sources = (file, folder = '') =>
  Object.fromEntries(ENTRIES.map(({ name, source }) => [folder + name, `packages/${source}/src/${file}`]));

const common = {
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  logLevel: 'warn',
  checks: { legacyCjs: false, pluginTimings: false },
};

const code = {
  ...common,
  dts: false,
  // Our own copy of apache-arrow is bundled, although it is a peer too. So is every development dependency.
  deps: { alwaysBundle: [/^apache-arrow(\/|$)/], onlyBundle: false },
};

export default defineConfig([
  {
    ...code,
    format: 'cjs',
    entry: sources('entry.ts', 'cjs/'),
    // Jest's default mode has no `import()`.
    outputOptions: { chunkFileNames: 'cjs/[name]-[hash].cjs', dynamicImportInCjs: false },
    define: { 'import.meta.url': '__filename' },
    hooks: { 'build:done': ({ options }) => writeEntryFiles(options.outDir) },
  },
  {
    ...code,
    format: 'esm',
    entry: { ...sources('entry.ts', 'esm/'), cli: 'packages/cli/src/main.ts' },
    outputOptions: { chunkFileNames: 'esm/[name]-[hash].js' },
    // An application's bundler may turn this code into CommonJS, where `import.meta` is empty.
    define: { 'import.meta.url': 'import.meta.url ?? __filename' },
    plugins: [licenceNotices('THIRD-PARTY-NOTICES.txt')],
  },
  {
    ...common,
    entry: sources('public.ts'),
    dts: { emitDtsOnly: true },
    // An ES module can re-export CommonJS declarations, but not the other way round.
    outExtensions: () => ({ js: '.cjs', dts: '.d.cts' }),
  },
]);
