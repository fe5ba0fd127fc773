import { type Command, Option } from 'commander';
import { commaList, directories, directory, duration, names, offsetOrEnd, size, wholeNumber } from './arguments.ts';

// This file imports nothing from the library, so that --help starts quickly.

const FILE_FORMATS = ['arrow', 'parquet', 'csv', 'tsv', 'jsonl', 'json'];
const JOURNAL = ['<dir>', 'the directory of the journal', directory] as const;
const JSON_FLAG = ['--json', 'print the result as JSON'] as const;
const CONFIG = ['--config <file>', 'a TOML file with the options of the journal; flags override it'] as const;
const COLUMNS = ['--columns <a,b>', 'only these columns, in this order', names] as const;

const choice = (flags: string, description: string, choices: readonly string[]) =>
  new Option(flags, description).choices(choices);
const compression = () => choice('--compression <codec>', 'the codec of new checkpoints', ['none', 'lz4', 'zstd']);

function define(program: Command, name: string, summary: string, details: string, examples: string[]): Command {
  const lines = examples.map((example) => `  $ ${example}`).join('\n');
  return program
    .command(name)
    .summary(summary)
    .description(`${summary}. ${details}`)
    .addHelpText('after', `\nExample${examples.length > 1 ? 's' : ''}:\n${lines}`);
}

function defineIngest(program: Command): void {
  const details = 'It creates the journal if there is none. If run again, it resumes where it stopped in each file.';
  define(program, 'ingest', 'Add the rows of files or of standard input', details, [
    'arrow-journal ingest events events.csv --time-column time',
    'cat more.jsonl | arrow-journal ingest events',
  ])
    .argument(...JOURNAL)
    .argument(
      '[files...]',
      'Arrow, Parquet, CSV or JSON, gzip and zstd too, or directories; - or none for standard input',
    )
    .addOption(choice('--format <format>', 'by default detected from the content', FILE_FORMATS))
    .option('--dry-run', 'show the columns, first rows and warnings, and store nothing')
    .option('--strict', 'treat warnings as errors, before a row is stored')
    .option('--allow-unterminated', 'take an Arrow stream that lacks its end mark')
    .option('--reingest', 'ingest a changed file again from its start')
    .option(...JSON_FLAG)
    .optionsGroup('The journal:')
    .option('--time-column <name>', 'the column for time ranges and time order; it is stored')
    .option('--tie-breakers <a,b>', 'the columns that order equal times; they are stored', names)
    .option('--evolve-schema', 'let new columns and first nulls extend the schema')
    .option('--widen-types', 'let a column grow to a type that holds its old and new values')
    .addOption(compression())
    .option(...CONFIG)
    .optionsGroup('CSV and JSON:')
    .option('--types <list>', 'as in "zip=string,price=decimal(10,2)"', commaList)
    .option('--rejects <file>', 'add bad rows to this file and continue')
    .option('--growing', 'leave a last row without a line end for the next run')
    .option('--encoding <name>', 'such as windows-1250')
    .option('--delimiter <char>', 'one character, or "tab"')
    .option('--quote <char>', 'the character around quoted fields, or "none"')
    .option('--escape <char>', 'the character that escapes a quote, such as a backslash')
    .option('--header-line <n>', 'the line with the column names, or 0 for none', wholeNumber)
    .addOption(choice('--decimal <mark>', 'the decimal mark', ['.', ',']))
    .addOption(choice('--date-order <order>', 'the order in dates such as 03/04/2026', ['dmy', 'mdy', 'ymd']))
    .addOption(choice('--epoch-unit <unit>', 'the unit of numbers in a timestamp column', ['s', 'ms', 'us', 'ns']));
}

function defineRead(program: Command): void {
  define(program, 'read', 'Write out rows', 'It works beside a running writer.', [
    'arrow-journal read events --limit 10',
    'arrow-journal read events --since 2026-03-01 --until 2026-04-01 --order time',
    'arrow-journal read events -o events.parquet',
    'arrow-journal read events --follow --cursor billing --format jsonl',
  ])
    .argument(...JOURNAL)
    .addOption(
      choice('--format <format>', 'by default table, or chosen from the extension of -o', ['table', ...FILE_FORMATS]),
    )
    .option('-o, --output <file>', 'write a file, whole or not at all')
    .option('--delimiter <char>', 'for CSV: one character, or "tab"')
    .option('--escape-formulas', 'for CSV: keep a spreadsheet from running text')
    .option('--excel', 'write CSV for a spreadsheet: escape formulas, and add a byte-order mark')
    .optionsGroup('Which rows:')
    .option(...COLUMNS)
    .option('--from <offset>', 'the first offset, or "end"', offsetOrEnd)
    .option('--to <offset>', 'the offset to stop before', wholeNumber)
    .option(
      '--since <time>',
      'the earliest time: ISO 8601, in UTC unless it says otherwise; a number if the column is numeric',
    )
    .option('--until <time>', 'the time to stop before')
    .addOption(choice('--order <order>', 'by default append', ['append', 'time']))
    .option('--limit <rows>', 'stop after this many rows', wholeNumber)
    .option('--follow', 'continue with new rows until Ctrl-C')
    .option('--cursor <name>', 'start where the last read with this name ended');
}

function defineMaintenance(program: Command): void {
  const plain = (name: string, summary: string, details: string, ...flags: string[]) =>
    define(
      program,
      name,
      summary,
      details,
      [...flags, ''].map((each) => `arrow-journal ${name} events ${each}`.trim()),
    )
      .argument(...JOURNAL)
      .option(...JSON_FLAG);
  plain('info', 'Show the schema and where the rows are', 'It works beside a running writer.');
  plain('verify', 'Check every checksum', 'It changes nothing, and exits with 1 on damage.');
  plain('repair', 'Save what is intact in a damaged journal', 'Damaged files are moved aside.', '--dry-run').option(
    '--dry-run',
    'report what would be lost, and change nothing',
  );
  plain('compact', 'Write a checkpoint, and join small checkpoint files', 'Offsets stay as they are.')
    .addOption(compression())
    .option(...CONFIG);
  const again = 'It works beside a running writer. If run again, it copies only what changed.';
  define(program, 'backup', 'Copy a journal into another directory', again, [
    'arrow-journal backup events backups/events',
  ])
    .argument(...JOURNAL)
    .argument('<target>', 'a new or empty directory, or an earlier backup of this journal', directory)
    .option(...JSON_FLAG);
  const details = 'The rows go in time order if there is a time column. The inputs are only read.';
  define(program, 'merge', 'Combine journals into a new one', details, ['arrow-journal merge all worker-1 worker-2'])
    .argument('<out>', 'the directory of the new journal', directory)
    .argument('<dirs...>', 'the journals to combine', directories)
    .option(...JSON_FLAG)
    .addOption(compression());
}

function defineLake(program: Command): void {
  const s3 = 'S3 needs @aws-sdk/client-s3, and is set up by the AWS_ variables.';
  define(program, 'archive', 'Copy every row to S3', s3, [
    'arrow-journal archive events s3://my-bucket/events --keep-local 10GB',
  ])
    .argument(...JOURNAL)
    .argument('[url]', 's3://bucket/prefix; by default where the journal is archived')
    .option(...JSON_FLAG)
    .option(
      '--keep-local <size>',
      'drop the oldest local copies beyond this size; it is stored, and initially 1GiB',
      size,
    )
    .option(...CONFIG);
  define(program, 'restore', 'Bring a journal back from S3', `Rows are fetched as they are read. ${s3}`, [
    'arrow-journal restore s3://my-bucket/events restored',
  ])
    .argument('<url>', 'where the journal is archived')
    .argument('<dir>', 'the directory of the new journal', directory)
    .option(...JSON_FLAG);
  define(program, 'publish', 'Add new rows to a Delta Lake table', `Each row is added exactly once. ${s3}`, [
    'arrow-journal publish events lake/events',
    'arrow-journal publish events s3://my-bucket/lake/events --follow',
  ])
    .argument(...JOURNAL)
    .argument('<table>', 's3://bucket/prefix, or a folder')
    .option(...JSON_FLAG)
    .option(...COLUMNS)
    .option('--from <offset>', 'leave out the rows before this offset', wholeNumber)
    .option(
      '--forked-at <offset>',
      "continue from this offset if the table's rows differ, as after a restore",
      wholeNumber,
    )
    .addOption(choice('--nanoseconds <way>', 'how to publish nanosecond timestamps', ['truncate', 'integer']))
    .option('--safe-names', 'replace characters that Delta forbids in names with _')
    .option('--follow', 'continue with new rows until Ctrl-C')
    .option('--interval <duration>', 'with --follow, the pause between rounds; by default 10s', duration);
}

/** The arguments, flags and help of every command. */
export function defineCommands(program: Command): void {
  for (const defineSome of [defineIngest, defineRead, defineMaintenance, defineLake]) defineSome(program);
}
