import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const pagesIn = (folder) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...['docs/guides', 'docs/reference', 'docs/internals'].flatMap(pagesIn),
  'examples/nats-service/README.md',
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');

/** The `js` blocks of a page, and the README's shell examples. The CLI's tests run those of the command reference. */
function examplesOf(page) {
  const blocks = [...textOf(page).matchAll(/^```(js|sh)\n(.*?)^```/gms)].map(([, language, code]) => ({
    language,
    code,
  }));
  const isRun = ({ language, code }) =>
    language === 'js' || (page === 'README.md' && code.includes('npx arrow-journal'));
  return blocks.filter((block) => isRun(block) && !block.code.includes('s3://'));
}

/** Creates a temporary project in which the package, its command and the query engines are installed. */
function userProject() {
  const project = mkdtempSync(join(tmpdir(), 'arrow-journal-docs-'));
  onTestFinished(() => rmSync(project, { recursive: true, force: true }));
  mkdirSync(join(project, 'node_modules/.bin'), { recursive: true });
  const links = {
    'arrow-journal': '.',
    'apache-arrow': 'node_modules/apache-arrow',
    'nodejs-polars': 'examples/node_modules/nodejs-polars',
    '@duckdb': 'examples/node_modules/@duckdb',
  };
  for (const [name, target] of Object.entries(links))
    symlinkSync(join(root, target), join(project, 'node_modules', name), 'junction');
  const [bin, cli] = [join(project, 'node_modules/.bin/arrow-journal'), join(root, 'dist/cli.js')];
  writeFileSync(bin, `#!/bin/sh\nexec node '${cli}' "$@"\n`, { mode: 0o755 });
  writeFileSync(`${bin}.cmd`, `@node "${cli}" %*\r\n`);
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  return project;
}

test.each(pages.filter((page) => examplesOf(page).length > 0))(
  'the examples of %s print what they say',
  async (page) => {
    const cwd = userProject();
    const env = { ...process.env, FORCE_COLOR: '0', npm_config_offline: 'true' };
    for (const { language, code } of examplesOf(page)) {
      const [program, ...flags] = language === 'js' ? [process.execPath, '--input-type=module', '-e'] : ['sh', '-ec'];
      const { stdout } = await promisify(execFile)(program, [...flags, code], { cwd, env });
      const expected = [...code.matchAll(/console\.log\(.*; \/\/ (.*)$/gm)].map(([, line]) => `${line}\n`).join('');
      if (language === 'js') expect(stdout, code).toBe(expected);
      else expect(stdout, code).toMatch(/ a .* c .* b /s);
    }
  },
);

const userPages = pages.filter((page) => !page.startsWith('docs/internals/'));

test.each(userPages)('%s marks its examples as js, so that they are run', (page) => {
  expect(textOf(page)).not.toMatch(/^```(ts|typescript|javascript|mjs)$/m);
});

const proseOf = (page) => textOf(page).replace(/^```.*?^```/gms, '');

/** The relative links of a page, each with the path of its target from the root of the repository. */
function linksOf(page) {
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([link, target, anchor]) => ({
    link,
    path: target ? posix.join(posix.dirname(page), target) : page,
    anchor,
  }));
}

/** The anchors that GitHub gives to the headings of a page. */
function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

/** npm packs the first three whatever `files` says. */
const PACKED = ['README.md', 'LICENSE', 'package.json', ...JSON.parse(textOf('package.json')).files];
const isPacked = (path) => PACKED.some((entry) => path === entry || path.startsWith(`${entry}/`));

test.each(pages)('every link of %s leads to a file and a heading that exist', (page) => {
  const isBroken = ({ path, anchor }) =>
    !existsSync(join(root, path)) || (anchor !== '' && !anchorsOf(path).includes(anchor));
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test.each(pages.filter(isPacked))('%s links only to files that are in the npm package', (page) => {
  expect(linksOf(page).filter(({ path }) => !isPacked(path))).toEqual([]);
});

test('the README links to every page of the docs', () => {
  const linked = linksOf('README.md').map(({ path }) => path);
  expect(pages.filter((page) => page.startsWith('docs/') && !linked.includes(page))).toEqual([]);
});
