import { JournalError, messageOf } from '@arrow-journal/ipc';
import { onAbort, throwIfAborted } from '@arrow-journal/journal';
import type * as s3 from '@aws-sdk/client-s3';
import { backOff, MAX_TIMER_MS } from './backoff.ts';
import { endpointOf, type S3Options } from './s3-options.ts';

const BYTES_PER_TIMEOUT = 4 * 2 ** 20;
const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 5000;

const TRANSIENT_STATUSES = new Set([408, 429, 500, 502, 503, 504]);
const TRANSIENT_NAMES = new Set([
  'BadDigest',
  'ConditionalRequestConflict',
  'IncompleteBody',
  'InternalError',
  'OperationAborted',
  'RequestTimeout',
  'RequestTimeTooSkewed',
  'SlowDown',
  'TimeoutError',
  'XAmzContentSHA256Mismatch',
]);

/** A sanitised copy of an SDK error. The original can quote the signed request, including the session token. */
export class S3Failure extends Error {
  readonly status: number | undefined;
  readonly isTransient: boolean;

  constructor(error: unknown, secrets: readonly string[]) {
    super(secrets.reduce((text, secret) => text.replaceAll(secret, '…'), messageOf(error)));
    const { name, code, $metadata } = error as { name: string; code?: string; $metadata?: { httpStatusCode?: number } };
    const isNetwork = /^E(?!RR_)[A-Z_]+$|^ERR_STREAM_PREMATURE_CLOSE$/.test(code ?? '');
    this.name = isNetwork ? code! : name;
    this.status = $metadata?.httpStatusCode;
    this.isTransient = isNetwork || TRANSIENT_NAMES.has(name) || TRANSIENT_STATUSES.has(this.status ?? 0);
  }
}

/** Whether a store's error is worth retrying: an outage, a timeout or an overloaded server. */
export function isTransient(error: unknown): boolean {
  return error instanceof JournalError && error.cause instanceof S3Failure && error.cause.isTransient;
}

/** Returns the S3 failure that caused a store's error, or undefined if it had another cause. */
export function failureOf(error: unknown): S3Failure | undefined {
  return error instanceof JournalError && error.cause instanceof S3Failure ? error.cause : undefined;
}

export interface Attempt {
  readonly client: s3.S3;
  /** The options to pass to the SDK's methods. */
  readonly options: { abortSignal: AbortSignal };
  /** Call this when bytes arrive, to restart the timeout. */
  progress(): void;
}

export interface Request {
  /** What the request does, worded to follow "Cannot" in an error message. */
  readonly action: string;
  readonly signal: AbortSignal | undefined;
  readonly sentBytes?: number;
}

async function loadSdk(): Promise<typeof s3> {
  try {
    return await import('@aws-sdk/client-s3');
  } catch (cause) {
    const advice = 'Install it beside arrow-journal: npm install @aws-sdk/client-s3';
    throw new JournalError('IO_FAILED', `S3 needs the package @aws-sdk/client-s3, which did not load. ${advice}`, {
      cause,
    });
  }
}

/** Suppresses the notice that the SDK prints for its first client on Node 20, since this library must print nothing. */
function withoutNodeNotice<T>(create: () => T): T {
  const name = 'AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED';
  if (name in process.env) return create();
  process.env[name] = 'true';
  try {
    return create();
  } finally {
    delete process.env[name];
  }
}

function adviceFor({ name, status, isTransient, message }: S3Failure): string {
  if (isTransient) return 'Check the server and the network, and try again.';
  if (name === 'NoSuchBucket') return 'Create the bucket, or correct its name.';
  if (name === 'CredentialsProviderError') return 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.';
  if (status === 401 || status === 403) return 'Check the credentials and what they may do in this bucket.';
  return /region/i.test(message) ? "Set AWS_REGION to the bucket's region." : 'Check the URL and the endpoint.';
}

/** Sends requests with its own timeouts and retries, because the SDK's do not cover reading the response body. */
export class S3Connection {
  readonly #options: S3Options;
  readonly #endpoint: string | undefined;
  #client: Promise<s3.S3> | undefined;

  constructor(options: S3Options) {
    this.#options = options;
    this.#endpoint = endpointOf(options);
  }

  async request<T>(request: Request, send: (attempt: Attempt) => Promise<T>): Promise<T> {
    const { action, signal } = request;
    this.#client ??= this.#connect();
    const client = await this.#client;
    for (let attempt = 1; ; attempt++) {
      throwIfAborted(signal);
      try {
        return await this.#attempt(client, request, send);
      } catch (error) {
        throwIfAborted(signal);
        if (error instanceof JournalError) throw error;
        const cause = new S3Failure(error, this.#secrets());
        if (!cause.isTransient || attempt >= (this.#options.attempts ?? 6)) {
          const facts = [cause.name, cause.status && `HTTP ${cause.status}`, attempt > 1 && `${attempt} attempts`];
          const message = `Cannot ${action}: ${cause.message} (${facts.filter(Boolean).join(', ')}). ${adviceFor(cause)}`;
          throw new JournalError(cause.name === 'NoSuchBucket' ? 'NOT_FOUND' : 'IO_FAILED', message, { cause });
        }
      }
      await backOff(attempt, FIRST_RETRY_MS, MAX_RETRY_MS, signal);
    }
  }

  close(): void {
    this.#client?.then(
      (client) => client.destroy(),
      () => {},
    );
    this.#client = undefined;
  }

  /**
   * Makes one attempt. It races the request against the timeout, because the SDK's credential lookup ignores signals.
   */
  async #attempt<T>(client: s3.S3, request: Request, send: (attempt: Attempt) => Promise<T>): Promise<T> {
    const { signal, sentBytes = 0 } = request;
    const limitMs = Math.round((this.#options.timeoutMs ?? 30_000) * (1 + sentBytes / BYTES_PER_TIMEOUT));
    const controller = new AbortController();
    const stopped = new Promise<never>((_, reject) => {
      const timeout = () => Object.assign(new Error(`no answer for ${limitMs} ms`), { name: 'TimeoutError' });
      controller.signal.addEventListener('abort', () => reject(timeout()));
    });
    const stop = () => controller.abort();
    const timer = setTimeout(stop, Math.min(limitMs, MAX_TIMER_MS));
    const stopListening = onAbort([signal], stop);
    try {
      const options = { abortSignal: controller.signal };
      return await Promise.race([stopped, send({ client, options, progress: () => timer.refresh() })]);
    } finally {
      clearTimeout(timer);
      stopListening();
    }
  }

  async #connect(): Promise<s3.S3> {
    const { S3 } = await loadSdk();
    const endpoint = this.#endpoint;
    const { credentials, region = process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION } = this.#options;
    const config: s3.S3ClientConfig = {
      endpoint,
      region: region || (endpoint && 'us-east-1'),
      credentials: credentials && { ...credentials },
      forcePathStyle: endpoint !== undefined,
      followRegionRedirects: endpoint === undefined,
      maxAttempts: 1,
      // Many servers do not support the newer checksums. Every write carries an MD5 instead.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    };
    return withoutNodeNotice(() => new S3(config));
  }

  #secrets(): string[] {
    const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN } = process.env;
    const { accessKeyId, secretAccessKey, sessionToken } = this.#options.credentials ?? {};
    const all = [
      secretAccessKey,
      sessionToken,
      AWS_SECRET_ACCESS_KEY,
      AWS_SESSION_TOKEN,
      accessKeyId,
      AWS_ACCESS_KEY_ID,
    ];
    return all.filter((secret): secret is string => Boolean(secret));
  }
}
