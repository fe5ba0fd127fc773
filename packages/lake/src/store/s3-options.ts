import { checkInteger, checkKeys, checkString, invalidOption } from '@arrow-journal/journal';

/** How to connect to S3. Settings that are left out come from the standard AWS environment variables and files. */
export interface S3Options {
  /** The URL of a server other than AWS. It is used with path-style addressing. */
  endpoint?: string | undefined;
  region?: string | undefined;
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string | undefined } | undefined;
  /**
   * A request fails after this long without receiving data. An upload gets this much extra time for each 4 MiB that it
   * sends. Default 30,000.
   */
  timeoutMs?: number | undefined;
  /** The number of times that a request is tried before its failure is reported. Default 6. */
  attempts?: number | undefined;
}

export const S3_OPTION_NAMES = ['endpoint', 'region', 'credentials', 'timeoutMs', 'attempts'] as const;

export interface S3Location {
  readonly bucket: string;
  /** Empty, or ending in a slash. */
  readonly prefix: string;
}

const USE_ENVIRONMENT = 'Put them in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.';

/** Parses an S3 URL. Error messages never quote the URL, because it might contain a secret. */
export function parseS3Url(url: string): S3Location {
  const [bucket = '', ...names] = url.replace(/^s3a?:\/\//i, '').split('/');
  if (bucket.includes('@') || (bucket.includes(':') && url.includes('@'))) {
    throw invalidOption(`An S3 URL must not hold credentials. ${USE_ENVIRONMENT}`);
  }
  if (url.includes('?')) throw invalidOption(`An S3 URL takes no query, and no credentials in one. ${USE_ENVIRONMENT}`);
  if (!/^[a-z0-9][\w.-]+$/i.test(bucket)) {
    throw invalidOption('An S3 URL has the form s3://bucket/prefix. The host and port go in AWS_ENDPOINT_URL.');
  }
  const segments = names.filter((name) => name !== '');
  if (segments.some((name) => name === '.' || name === '..')) throw invalidOption('An S3 URL cannot hold "." or "..".');
  return { bucket, prefix: segments.map((name) => `${name}/`).join('') };
}

export function endpointOf({ endpoint }: S3Options): string | undefined {
  const given = endpoint || process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL;
  if (!given) return undefined;
  if (/[@?]/.test(given)) throw invalidOption(`The S3 endpoint must not hold credentials. ${USE_ENVIRONMENT}`);
  if (!/^https?:\/\//i.test(given) || !URL.canParse(given)) {
    throw invalidOption('The S3 endpoint must be a URL that starts with http:// or https://.');
  }
  return given;
}

export function checkS3Options(options: S3Options): void {
  checkKeys(options, S3_OPTION_NAMES);
  checkString('region', options.region);
  checkInteger('timeoutMs', options.timeoutMs, 1);
  checkInteger('attempts', options.attempts, 1);
  // Check the endpoint and credentials by hand, because the shared checks would quote the value in their message.
  if (options.endpoint !== undefined && (typeof options.endpoint !== 'string' || options.endpoint === '')) {
    throw invalidOption('The option endpoint must be a URL in a string.');
  }
  const { credentials } = options;
  const isComplete = typeof credentials?.accessKeyId === 'string' && typeof credentials.secretAccessKey === 'string';
  if (credentials !== undefined && !isComplete) {
    throw invalidOption('The option credentials must be an object with the strings accessKeyId and secretAccessKey.');
  }
}
