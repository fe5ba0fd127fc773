import { fileURLToPath } from 'node:url';

/** This file runs from src/ and, bundled, from dist/ beside it. */
const inBenchmarks = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const PATHS = {
  childSource: inBenchmarks('src/child.ts'),
  childBundle: inBenchmarks('dist/child.js'),
  peers: inBenchmarks('peers'),
  flights: inBenchmarks('node_modules/vega-datasets/data/flights-3m.parquet'),
  docs: inBenchmarks('../docs/reference'),
};
