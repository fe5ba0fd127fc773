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
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...['guides', 'reference', 'internals'].flatMap((folder) =>
    readdirSync(join(root, 'docs', folder))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${folder}/${name}`),
  ),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');

/** The `js` blocks of a page, and the README's uses of the command. The command's own page has its own test. */
function examplesOf(page) {
  const blocks = [...textOf(page).matchAll(/^```(js|sh)\n(.*?)^```/gms)].map(([, language, code]) => ({
    language,
    code,
  }));
  const isRun = ({ language, code }) =>
    language === 'js' || (page === 'README.md' && code.includes('npx arrow-journal'));
  return blocks.filter((block) => isRun(block) && !block.code.includes('s3://'));
}

/** A project with the package, the command and the engines that the examples name. */
function userProject() {
  const project = mkdtempSync(join(tmpdir(), 'arrow-journal-docs-'));
  onTestFinished(() => rmSync(project, { recursive: true, force: true }));
  mkdirSync(join(project, 'node_modules/.bin'), { recursive: true });
  const links = {
    'arrow-journal': '.',
    '.bin/arrow-journal': 'dist/cli.js',
    'apache-arrow': 'node_modules/apache-arrow',
    'nodejs-polars': 'examples/node_modules/nodejs-polars',
    '@duckdb': 'examples/node_modules/@duckdb',
  };
  for (const [name, target] of Object.entries(links))
    symlinkSync(join(root, target), join(project, 'node_modules', name));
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

test.each(pages)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, target, anchor]) => {
    const path = target ? join(root, dirname(page), target) : join(root, page);
    return !existsSync(path) || (anchor !== '' && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
