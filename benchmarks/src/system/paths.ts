import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** This module runs both from src/system/ and bundled into dist/, so it finds its package by name, not by depth. */
const MANIFEST = createRequire(import.meta.url).resolve('@arrow-journal/benchmarks/package.json');

const inBenchmarks = (path: string) => join(dirname(MANIFEST), path);

export const PATHS = {
  childSource: inBenchmarks('src/child.ts'),
  childBundle: inBenchmarks('dist/child.js'),
  peers: inBenchmarks('peers'),
  flights: inBenchmarks('node_modules/vega-datasets/data/flights-3m.parquet'),
  docs: inBenchmarks('../docs/reference'),
};
