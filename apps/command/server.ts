// A small web server for the command's pages. It holds its files in memory, so no address can lead to another.
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';

/** Each path has the body of its response. A function is called when its path is asked for. */
export type Routes = Record<string, string | Uint8Array | (() => Promise<Uint8Array>)>;

export interface ServerOptions {
  /** The default is any port that is free. */
  port?: number;
  /** These are added to every response. */
  headers?: Record<string, string>;
}

export interface Server {
  url: string;
  close(): void;
}

/** The loopback address is a secure context, as `navigator.gpu` requires. */
const ADDRESS = '127.0.0.1';

/** Another site can point a name of its own at the loopback address, so only these names are answered. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;

const EMPTY_PAGE = '<!doctype html><link rel="icon" href="data:,">';

const TYPES: Record<string, string> = {
  '': 'text/html',
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

/** A page that is isolated from other origins gets a finer clock. */
const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

function chooseStatus({ headers, method }: IncomingMessage, isKnownPath: boolean): number {
  if (!OWN_HOST.test(headers.host ?? '')) return 403;
  if (method !== 'GET' && method !== 'HEAD') return 405;
  return isKnownPath ? 200 : 404;
}

export async function serve(given: Routes, { port = 0, headers }: ServerOptions = {}): Promise<Server> {
  const routes = new Map(Object.entries({ '/': EMPTY_PAGE, ...given } as Routes));

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [path] = request.url!.split('?');
    const route = routes.get(path);
    const status = chooseStatus(request, route !== undefined);
    if (status !== 200) {
      response.writeHead(status).end();
      return;
    }
    const type = TYPES[extname(path)] ?? 'application/octet-stream';
    const body = typeof route === 'function' ? await route() : route;
    response.writeHead(status, { 'Content-Type': type, ...ISOLATION, ...headers }).end(body);
  }

  const server = createServer(respond);
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(port, ADDRESS, resolve));
  const address = server.address() as AddressInfo;
  return {
    url: `http://${ADDRESS}:${address.port}/`,
    close: () => void server.close().closeAllConnections(),
  };
}
