// Checks that the imports between the folders of each package point one way, type imports included.
// A package's "layers" lists its folders from the lowest up. The files directly in src/ are the top layer.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('..', import.meta.url));
const TOP = '.';

const folderOf = (path) => (path.includes(sep) ? path.split(sep)[0] : TOP);

function* problemsOf(packageDirectory) {
  const source = join(packageDirectory, 'src');
  const { layers } = JSON.parse(readFileSync(join(packageDirectory, 'package.json'), 'utf8'));
  if (!layers) return;
  const order = [...layers, TOP];
  for (const file of readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    const path = join(source, file);
    const layer = order.indexOf(folderOf(file));
    if (layer < 0) {
      yield `${relative(root, path)} is in a folder that "layers" in its package.json does not list.`;
      continue;
    }
    for (const { fileName } of ts.preProcessFile(readFileSync(path, 'utf8')).importedFiles) {
      if (!fileName.startsWith('.')) continue;
      const target = folderOf(relative(source, resolve(dirname(path), fileName)));
      if (order.indexOf(target) > layer) yield `${relative(root, path)} imports ${fileName}, from a higher layer.`;
    }
  }
}

const packages = ['benchmarks', ...readdirSync(join(root, 'packages')).map((name) => join('packages', name))];
const problems = packages
  .map((name) => join(root, name))
  .filter((directory) => existsSync(join(directory, 'package.json')))
  .flatMap((directory) => [...problemsOf(directory)]);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
