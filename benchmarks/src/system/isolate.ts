import { fork } from 'node:child_process';
import { once } from 'node:events';
import { dirname } from 'node:path';
import { PATHS } from './paths.ts';

interface Request {
  readonly name: string;
  readonly input: unknown;
}

const jobs = new Map<string, (input: never) => Promise<unknown>>();

/**
 * Returns a function that runs `job` in a new process, so that it has a clean heap and its own peak memory. Call this
 * at the top level of a module, so that the new process registers the job too. The input and result are cloned.
 */
export function isolated<Input, Result>(
  name: string,
  job: (input: Input) => Promise<Result>,
): (input: Input) => Promise<Result> {
  jobs.set(name, job);
  return async (input) => {
    const child = fork(PATHS.childBundle, [name], { execArgv: ['--expose-gc'], serialization: 'advanced' });
    const results: Result[] = [];
    child.on('message', (message) => results.push((message as { result: Result }).result));
    child.send({ name, input } satisfies Request);
    const [code, signal] = await once(child, 'close');
    if (code !== 0 || results.length === 0) throw new Error(`The job "${name}" ended with ${signal ?? code}.`);
    return results[0]!;
  };
}

/** Runs one job in the child process. It then exits without closing what the job left open, like a crash. */
export function serve(): void {
  process.once('disconnect', () => process.exit(1));
  process.once('message', async ({ name, input }: Request) => {
    const result = await jobs.get(name)!(input as never);
    process.send!({ result }, () => process.exit(0));
  });
}

/**
 * Bundles the jobs into plain JavaScript that uses the built package. A TypeScript loader would add a thread and tens
 * of megabytes to each measured process.
 */
export async function bundleJobs(): Promise<void> {
  const { build } = await import('tsdown');
  await build({
    config: false,
    tsconfig: false,
    entry: PATHS.childSource,
    outDir: dirname(PATHS.childBundle),
    platform: 'node',
    fixedExtension: false,
    clean: false,
    dts: false,
    deps: { neverBundle: [/^arrow-journal/, 'apache-arrow', 'tsdown'] },
    logLevel: 'error',
  });
}
