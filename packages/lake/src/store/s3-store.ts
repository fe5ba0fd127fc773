import { createHash, randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { allocateUnset, JournalError } from '@arrow-journal/ipc';
import type * as s3 from '@aws-sdk/client-s3';
import type { ObjectInfo, ObjectStore, StoredObject, UploadSource } from './object-store.ts';
import { endsTooSoon, readPart } from './ranges.ts';
import { type Attempt, failureOf, isTransient, S3Connection } from './s3-connection.ts';
import type { S3Location, S3Options } from './s3-options.ts';

const PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;
const PARTS_AT_ONCE = 3;
/**
 * The metadata key of each write's unique id. If a reply is lost, the id tells the writer whether the object is its
 * own.
 */
const WRITE_ID = 'write-id';
/** The object on which conditional writes are tested. Delta engines ignore names that start with an underscore. */
const PROBE_KEY = '_condition-check';

type Condition = Pick<s3.PutObjectRequest, 'IfMatch' | 'IfNoneMatch'>;

const md5 = (bytes: Uint8Array) => createHash('md5').update(bytes).digest('base64');

/** Returns the ETag without its quotes, because Ceph honours `If-Match` only in that form. */
const tagOf = ({ ETag = '' }: { ETag?: string }) => ETag.replaceAll('"', '');

function unlessMissing(error: unknown): undefined {
  const failure = failureOf(error);
  if (failure?.status === 404 && failure.name !== 'NoSuchBucket') return undefined;
  throw error;
}

async function readBody({ Body, ContentLength }: s3.GetObjectOutput, attempt: Attempt): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of Body as Readable as AsyncIterable<Uint8Array>) {
    attempt.progress();
    chunks.push(chunk);
    length += chunk.length;
  }
  if (length !== (ContentLength ?? length)) {
    throw Object.assign(new Error('the reply was cut short'), { name: 'IncompleteBody' });
  }
  const bytes = allocateUnset(length);
  let position = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, position);
    position += chunk.length;
  }
  return bytes;
}

export class S3Store implements ObjectStore {
  readonly url: string;
  readonly #location: S3Location;
  readonly #connection: S3Connection;
  #honoursConditions = false;

  constructor(location: S3Location, options: S3Options) {
    this.url = `s3://${location.bucket}/${location.prefix}`.slice(0, -1);
    this.#location = location;
    this.#connection = new S3Connection(options);
  }

  get(key: string, signal?: AbortSignal): Promise<StoredObject | undefined> {
    return this.#request('read', key, signal, async (attempt) => {
      const reply = await attempt.client.getObject(this.#address(key), attempt.options);
      return { bytes: await readBody(reply, attempt), tag: tagOf(reply) };
    }).catch(unlessMissing);
  }

  async getRange(key: string, start: number, length: number, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    if (length === 0) return (await this.head(key, signal)) && new Uint8Array(0);
    const request = { ...this.#address(key), Range: `bytes=${start}-${start + length - 1}` };
    const bytes = await this.#request('read', key, signal, async (attempt) => {
      const reply = await attempt.client.getObject(request, attempt.options);
      const body = await readBody(reply, attempt);
      // A server may ignore the range and send the whole object.
      return reply.ContentRange ? body : body.slice(start, start + length);
    }).catch((error) => (failureOf(error)?.status === 416 ? new Uint8Array(0) : unlessMissing(error)));
    if (bytes && bytes.length !== length) throw endsTooSoon(`${this.url}/${key}`, start + length);
    return bytes;
  }

  async head(key: string, signal?: AbortSignal): Promise<ObjectInfo | undefined> {
    const reply = await this.#head(key, signal);
    return reply && { key, bytes: reply.ContentLength!, modifiedMs: reply.LastModified!.getTime() };
  }

  async *list(prefix: string, after?: string, signal?: AbortSignal): AsyncGenerator<ObjectInfo> {
    const { bucket, prefix: root } = this.#location;
    const request = { Bucket: bucket, Prefix: root + prefix, StartAfter: after ? root + after : undefined };
    let token: string | undefined;
    do {
      const page = await this.#request('list', prefix, signal, ({ client, options }) =>
        client.listObjectsV2({ ...request, ContinuationToken: token }, options),
      );
      for (const { Key, Size, LastModified } of page.Contents ?? []) {
        yield { key: Key!.slice(root.length), bytes: Size!, modifiedMs: LastModified!.getTime() };
      }
      token = page.IsTruncated ? page.NextContinuationToken : undefined;
      if (page.IsTruncated && !token) throw new JournalError('IO_FAILED', `The listing of ${this.url} was cut short.`);
    } while (token);
  }

  put(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string> {
    return this.#put(key, bytes, randomUUID(), {}, signal);
  }

  putIfAbsent(key: string, bytes: Uint8Array, signal?: AbortSignal): Promise<string | undefined> {
    return this.#putIf(key, bytes, { IfNoneMatch: '*' }, signal);
  }

  replace(key: string, bytes: Uint8Array, tag: string, signal?: AbortSignal): Promise<string | undefined> {
    return this.#putIf(key, bytes, { IfMatch: tag }, signal);
  }

  /** The server checks each part against its MD5. We then check that the stored object has our write id and size. */
  async upload(key: string, source: UploadSource, signal?: AbortSignal): Promise<void> {
    const writeId = randomUUID();
    if (source.bytes > PART_BYTES) await this.#uploadInParts(key, source, writeId, signal);
    else await this.#put(key, await readPart(source, 0, PART_BYTES), writeId, {}, signal);
    const stored = await this.#head(key, signal);
    if (stored?.ContentLength !== source.bytes || stored.Metadata?.[WRITE_ID] !== writeId) {
      throw new JournalError('IO_FAILED', `${this.url}/${key} is not the object that was just uploaded. Try again.`);
    }
  }

  async abortUploads(prefix: string, beforeMs: number, signal?: AbortSignal): Promise<number> {
    const { bucket, prefix: root } = this.#location;
    const request: s3.ListMultipartUploadsRequest = { Bucket: bucket, Prefix: root + prefix };
    let count = 0;
    for (;;) {
      const page = await this.#request('list the uploads in', prefix, signal, ({ client, options }) =>
        client.listMultipartUploads(request, options),
      );
      const stale = page.Uploads?.filter(({ Initiated }) => Initiated!.getTime() < beforeMs) ?? [];
      for (const { Key, UploadId } of stale) await this.#abortUpload(Key!.slice(root.length), UploadId!, signal);
      count += stale.length;
      if (!page.IsTruncated) return count;
      request.KeyMarker = page.NextKeyMarker;
      request.UploadIdMarker = page.NextUploadIdMarker;
    }
  }

  async delete(key: string, signal?: AbortSignal): Promise<void> {
    await this.#request('delete', key, signal, ({ client, options }) =>
      client.deleteObject(this.#address(key), options),
    ).catch(unlessMissing);
  }

  close(): void {
    this.#connection.close();
  }

  #address(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#location.bucket, Key: this.#location.prefix + key };
  }

  #request<T>(
    verb: string,
    key: string,
    signal: AbortSignal | undefined,
    send: (attempt: Attempt) => Promise<T>,
    sentBytes = 0,
  ): Promise<T> {
    return this.#connection.request({ action: `${verb} ${this.url}/${key}`, signal, sentBytes }, send);
  }

  #head(key: string, signal: AbortSignal | undefined): Promise<s3.HeadObjectOutput | undefined> {
    return this.#request('look up', key, signal, ({ client, options }) =>
      client.headObject(this.#address(key), options),
    ).catch(unlessMissing);
  }

  async #put(key: string, bytes: Uint8Array, writeId: string, condition: Condition, signal?: AbortSignal) {
    const content = { Body: bytes, ContentMD5: md5(bytes), Metadata: { [WRITE_ID]: writeId } };
    const send = ({ client, options }: Attempt) =>
      client.putObject({ ...this.#address(key), ...content, ...condition }, options);
    return tagOf(await this.#request('write', key, signal, send, bytes.length));
  }

  async #putIf(key: string, bytes: Uint8Array, condition: Condition, signal: AbortSignal | undefined) {
    await this.#checkConditions(signal);
    const writeId = randomUUID();
    try {
      return await this.#put(key, bytes, writeId, condition, signal);
    } catch (error) {
      if (failureOf(error)?.status !== 412) unlessMissing(error);
      // An earlier attempt may have been stored and its reply lost.
      const stored = await this.#head(key, signal);
      return stored?.Metadata?.[WRITE_ID] === writeId ? tagOf(stored) : undefined;
    }
  }

  /** Refuses a server that ignores `If-None-Match` or `If-Match`, because writers could overwrite each other there. */
  async #checkConditions(signal: AbortSignal | undefined): Promise<void> {
    // All writers probe the same key, so that each removes what a killed writer left behind. One writer can therefore
    // delete the object during another's probe, so a failed probe is repeated with a unique key.
    this.#honoursConditions ||=
      (await this.#probe(PROBE_KEY, signal)) || (await this.#probe(`${PROBE_KEY}-${randomUUID()}`, signal));
    if (this.#honoursConditions) return;
    const cause = `The server of ${this.url} ignores conditional writes, so writers could overwrite each other.`;
    throw new JournalError('IO_FAILED', `${cause} Use a server that honours If-None-Match and If-Match.`);
  }

  /** Writes an empty object, and returns whether the server refuses to overwrite it under two false conditions. */
  async #probe(key: string, signal: AbortSignal | undefined): Promise<boolean> {
    const write = (condition: Condition) => this.#put(key, new Uint8Array(0), randomUUID(), condition, signal);
    const refuses = (condition: Condition) =>
      write(condition).then(
        () => false,
        (error) => (failureOf(error)?.status && !isTransient(error) ? true : Promise.reject(error)),
      );
    await write({});
    const isSound = (await refuses({ IfNoneMatch: '*' })) && (await refuses({ IfMatch: '0'.repeat(32) }));
    // Ignore a failure, because a publisher is not required to have permission to delete.
    await this.delete(key, signal).catch(() => {});
    return isSound;
  }

  async #uploadInParts(key: string, source: UploadSource, writeId: string, signal: AbortSignal | undefined) {
    const { UploadId } = await this.#request('start the upload of', key, signal, ({ client, options }) =>
      client.createMultipartUpload({ ...this.#address(key), Metadata: { [WRITE_ID]: writeId } }, options),
    );
    const upload = { ...this.#address(key), UploadId };
    try {
      const Parts = await this.#sendParts(key, upload, source, signal);
      // If the reply was lost, the retry finds no such upload. `upload` then checks whether the object was completed.
      await this.#request('complete the upload of', key, signal, ({ client, options }) =>
        client.completeMultipartUpload({ ...upload, MultipartUpload: { Parts } }, options),
      ).catch(unlessMissing);
    } catch (error) {
      // If the server is unreachable or slow to answer, the parts are left for `abortUploads` to remove later.
      if (!isTransient(error)) await this.#abortUpload(key, UploadId!, AbortSignal.timeout(2000)).catch(() => {});
      throw error;
    }
  }

  async #sendParts(key: string, upload: s3.AbortMultipartUploadRequest, source: UploadSource, signal?: AbortSignal) {
    const partBytes = Math.max(PART_BYTES, Math.ceil(source.bytes / MAX_PARTS));
    const parts = new Array<s3.CompletedPart>(Math.ceil(source.bytes / partBytes));
    const failures: unknown[] = [];
    let next = 0;
    const sendSome = async () => {
      while (next < parts.length && failures.length === 0) {
        const index = next++;
        const Body = await readPart(source, index, partBytes);
        const part = { ...upload, PartNumber: index + 1, Body, ContentMD5: md5(Body) };
        const send = ({ client, options }: Attempt) => client.uploadPart(part, options);
        const { ETag } = await this.#request('upload a part of', key, signal, send, Body.length);
        parts[index] = { PartNumber: index + 1, ETag };
      }
    };
    await Promise.all(Array.from({ length: PARTS_AT_ONCE }, () => sendSome().catch((error) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
    return parts;
  }

  async #abortUpload(key: string, UploadId: string, signal: AbortSignal | undefined): Promise<void> {
    await this.#request('abort the upload of', key, signal, ({ client, options }) =>
      client.abortMultipartUpload({ ...this.#address(key), UploadId }, options),
    ).catch(unlessMissing);
  }
}
