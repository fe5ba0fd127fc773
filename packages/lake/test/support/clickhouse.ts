import { execFile } from 'node:child_process';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { CREDENTIALS, S3_ENDPOINT } from './s3.ts';

const CHDB = fileURLToPath(new URL('../clickhouse/node_modules/chdb', import.meta.url));
const SCRIPT = `process.stdout.write(require(process.argv[1]).query(process.argv[2], 'JSONCompactEachRow'))`;

/** The rows of a query. ClickHouse runs in a process of its own, so that it caches nothing between queries. */
export async function clickhouse(sql: string) {
  // It reads only the folders under its working directory.
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', SCRIPT, CHDB, sql], { cwd: tmpdir() });
  return stdout.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
}

/** For a FROM clause: a Delta table in a folder or on the test server. */
export function deltaTable(url: string, endpoint = S3_ENDPOINT) {
  if (!url.startsWith('s3://')) return `deltaLakeLocal('${url}')`;
  const { accessKeyId, secretAccessKey } = CREDENTIALS;
  return `deltaLake('${url.replace('s3:/', endpoint)}/', '${accessKeyId}', '${secretAccessKey}')`;
}
