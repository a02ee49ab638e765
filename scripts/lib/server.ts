// A small web server for the pages that scripts and tests run.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';

/** Each path has the body of its response. A function is called when its path is asked for. */
export type Routes = Record<string, string | Uint8Array | (() => Promise<Uint8Array>)>;

const TYPES: Record<string, string> = {
  '': 'text/html',
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
};

/** Serves the routes on the loopback address, which is a secure context, as `navigator.gpu` requires. */
export async function serve(given: Routes): Promise<{ url: string; close(): void }> {
  const routes: Routes = { '/': '<!doctype html><link rel="icon" href="data:,">', ...given };
  const server = createServer(async ({ url = '/' }, response) => {
    const [path] = url.split('?');
    const route = routes[path];
    response.writeHead(route === undefined ? 404 : 200, {
      'Content-Type': TYPES[extname(path)] ?? 'application/octet-stream',
      // An isolated page gets a finer clock.
      'Cross-Origin-Opener-Policy': 'same-origin',
      'Cross-Origin-Embedder-Policy': 'require-corp',
    });
    response.end(typeof route === 'function' ? await route() : route);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => void server.close().closeAllConnections(),
  };
}
