import { FORMATS } from '@arrow-journal/formats';
import { expect, test } from 'vitest';
import { inScratchDirectory } from './support/command.ts';
import { EXAMPLES, HELP, MANUAL, runExample, setUpExamples } from './support/examples.ts';

inScratchDirectory();

test('every command has an example in its help, and every flag is in the manual', () => {
  expect(HELP.size).toBe(11);
  for (const [name, help] of HELP) {
    expect(help).toContain(`$ arrow-journal ${name} `);
    for (const flag of help.match(/--(?!help)[a-z-]+/g)) expect(MANUAL).toMatch(new RegExp(`\`${flag}[\` ]`));
  }
});

test('ingest and read offer every format of the library', () => {
  for (const format of FORMATS) for (const name of ['ingest', 'read']) expect(HELP.get(name)).toContain(`"${format}"`);
});

test.each(EXAMPLES.filter((example) => !example.includes('s3://')))('%s', async (example) => {
  await setUpExamples();
  await runExample(example);
});
