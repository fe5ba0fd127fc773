// Writes the small files that package.json's "exports" points to. Each loads the application's apache-arrow in the same
// way as it was loaded itself, by `import` or by `require`, and passes it to the bundled code's `exportsFor`.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export const ENTRIES = [
  { name: 'index', source: 'journal' },
  { name: 'formats', source: 'formats' },
  { name: 'lake', source: 'lake' },
];

const require = createRequire(import.meta.url);

const forImport = (entry, names) => `import * as arrow from 'apache-arrow';
import { exportsFor } from '#code/${entry}';

export const { ${names} } = exportsFor(arrow);
`;

const forRequire = (entry, names) => `'use strict';
const { ${names} } = require('#code/${entry}').exportsFor(require('apache-arrow'));

module.exports = { ${names} };
`;

export function writeEntryFiles(dist) {
  const write = (file, text) => writeFileSync(join(dist, file), text);
  for (const { name } of ENTRIES) {
    const { exportsFor } = require(join(dist, `cjs/${name}.cjs`));
    const names = Object.keys(exportsFor({})).join(', ');
    write(`${name}.js`, forImport(name, names));
    write(`${name}.cjs`, forRequire(name, names));
    write(`${name}.d.ts`, `export * from './${name}.cjs';\n`);
  }
}
