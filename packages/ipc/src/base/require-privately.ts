import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';

const PARAMETERS = ['module', 'exports', 'require', '__filename', '__dirname'];

/**
 * Loads a copy of a CommonJS package that nothing else in the process shares. It bypasses `require.cache`, because
 * deleting files from that cache leaves a later `import` of the package with empty exports.
 *
 * Returns the exports of the package, followed by those of `innerFiles`, which are relative to its entry.
 */
export function requirePrivately(name: string, ...innerFiles: string[]): unknown[] {
  const modules = new Map<string, { exports: unknown }>();
  const load = (path: string): unknown => {
    if (!modules.has(path)) {
      const module = { exports: {} };
      modules.set(path, module);
      const shared = createRequire(path);
      const require = (wanted: string): unknown =>
        wanted.startsWith('.') ? load(shared.resolve(wanted)) : shared(wanted);
      const evaluate = compileFunction(readFileSync(path, 'utf8'), PARAMETERS, { filename: path });
      evaluate.call(module.exports, module, module.exports, require, path, dirname(path));
    }
    return modules.get(path)!.exports;
  };
  const entry = createRequire(import.meta.url).resolve(name);
  return [entry, ...innerFiles.map((file) => createRequire(entry).resolve(file))].map(load);
}
