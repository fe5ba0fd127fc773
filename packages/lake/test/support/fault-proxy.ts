import { once } from 'node:events';
import { createServer, request as forward, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

/**
 * The server never sees the request with `503`, `reset` or `hang`, and gets a changed byte with `damage-request`. With
 * the others it acts on it, and then the reply is withheld, or stops or ends after half its body, or has a changed byte.
 */
export type Fault =
  '503' | 'reset' | 'hang' | 'damage-request' | 'lose-reply' | 'hang-body' | 'cut-body' | 'damage-reply';

export interface SeenRequest {
  readonly method: string;
  /** Decoded, as in `/bucket/prefix/key`. */
  readonly path: string;
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  readonly bytes: number;
  /** Set once the server has answered. */
  status?: number;
  replyBytes?: number;
}

type Hook = (request: SeenRequest) => Fault | undefined | Promise<Fault | undefined>;

function damage(body: Buffer): void {
  if (body.length > 0) body[body.length >> 1] ^= 0x10;
}

/** A loopback proxy in front of the test server, which counts what passes and fails on request. */
export class FaultProxy {
  endpoint = '';
  requests: SeenRequest[] = [];
  /** While set, every connection is reset. */
  isDown = false;
  /** Runs before the server sees a request, which waits for it. */
  onRequest: Hook | undefined;
  /** Runs after the server has acted and before the client knows. It may name a fault of the reply. */
  onReply: Hook | undefined;
  readonly #targetPort: number;
  readonly #server = createServer((incoming, outgoing) => {
    this.#serve(incoming, outgoing).catch(() => outgoing.destroy());
  });

  constructor(targetPort: number) {
    this.#targetPort = targetPort;
  }

  static async start(targetPort: number): Promise<FaultProxy> {
    const proxy = new FaultProxy(targetPort);
    await once(proxy.#server.listen(0, '127.0.0.1'), 'listening');
    proxy.endpoint = `http://127.0.0.1:${(proxy.#server.address() as AddressInfo).port}`;
    return proxy;
  }

  /** The bytes of all replies' bodies since `reset`. */
  get replyBytes(): number {
    return this.requests.reduce((sum, { replyBytes = 0 }) => sum + replyBytes, 0);
  }

  /** Gives the next `times` requests that match a fault. The result says how many are left. */
  inject(fault: Fault, matches: (request: SeenRequest) => boolean = () => true, times = 1): { left: number } {
    const count = { left: times };
    this.onRequest = (request) => {
      if (count.left === 0 || !matches(request)) return undefined;
      count.left--;
      return fault;
    };
    return count;
  }

  /** Forgets the requests, the hooks and the outage. */
  reset(): void {
    Object.assign(this, { requests: [], isDown: false, onRequest: undefined, onReply: undefined });
  }

  async close(): Promise<void> {
    this.#server.close();
    this.#server.closeAllConnections();
    await once(this.#server, 'close');
  }

  async #serve(incoming: IncomingMessage, outgoing) {
    const { method = '', url = '', headers } = incoming;
    const body = await buffer(incoming);
    const [path, query] = url.split('?');
    const seen: SeenRequest = {
      method,
      path: decodeURIComponent(path),
      query: new URLSearchParams(query),
      headers,
      bytes: body.length,
    };
    this.requests.push(seen);
    let fault = this.isDown ? 'reset' : await this.onRequest?.(seen);
    if (fault === 'hang') return;
    if (fault === 'reset') return outgoing.destroy();
    if (fault === '503')
      return outgoing.writeHead(503).end('<Error><Code>SlowDown</Code><Message>Busy</Message></Error>');
    if (fault === 'damage-request') damage(body);

    // The Host header stays as it is, since the signature covers it.
    const target = { host: '127.0.0.1', port: this.#targetPort, method, path: url, headers, agent: false };
    const [reply] = (await once(forward(target).end(body), 'response')) as [IncomingMessage];
    const replyBody = await buffer(reply);
    Object.assign(seen, { status: reply.statusCode, replyBytes: replyBody.length });
    fault = (await this.onReply?.(seen)) ?? fault;
    if (fault === 'lose-reply') return outgoing.destroy();
    if (fault === 'damage-reply') damage(replyBody);
    outgoing.writeHead(reply.statusCode, reply.headers);
    if (fault !== 'hang-body' && fault !== 'cut-body') return outgoing.end(replyBody);
    outgoing.write(replyBody.subarray(0, replyBody.length >> 1), () => fault === 'cut-body' && outgoing.destroy());
  }
}
