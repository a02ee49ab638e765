// Runs one of the project's modules in a browser page.
import { join } from 'node:path';
import type { Browser, Page } from 'puppeteer';
import { build, type Rolldown } from 'vite';
import { launchBrowser } from './browser.ts';
import { ROOT } from './project.ts';
import { type Routes, serve } from '../../apps/command/server.ts';

/** Gives the files of a build that was not written, by their paths on a server. */
export function listFiles(built: Awaited<ReturnType<typeof build>>): Record<string, string | Uint8Array> {
  const [{ output }] = [built].flat() as Rolldown.RolldownOutput[];
  return Object.fromEntries(
    output.map((file) => [`/${file.fileName}`, file.type === 'chunk' ? file.code : file.source]),
  );
}

/** Bundles a module and all that it imports, as `/<name>.js` and its chunks. */
export async function bundle(
  entry: string,
  name: string = 'main',
): Promise<Record<string, string | Uint8Array>> {
  const built = await build({
    root: ROOT,
    logLevel: 'error',
    // The package is marked free of side effects, which its tests and pages are not.
    plugins: [
      {
        name: 'keep-effects',
        transform: (_, id) => (id.includes('node_modules') ? null : { moduleSideEffects: true }),
      },
    ],
    define: { 'process.env.NODE_ENV': '"production"' },
    build: {
      write: false,
      sourcemap: false,
      minify: false,
      lib: { entry: join(ROOT, entry), formats: ['es'], fileName: name },
      rolldownOptions: { output: { minify: false } },
    },
  });
  return listFiles(built);
}

export interface OpenModule {
  page: Page;
  /** Calls one of the module's exports. Arguments and result travel as JSON. */
  call<T>(name: string, ...args: unknown[]): Promise<T>;
  close(): Promise<void>;
}

export async function openModule(
  entry: string,
  routes: Routes = {},
  launch: () => Promise<Browser> = launchBrowser,
): Promise<OpenModule> {
  const files = await bundle(entry);
  const browser = await launch();
  const server = await serve({ ...files, ...routes });
  const page = await browser.newPage();
  // A call to a page that has crashed would never settle by itself.
  const crashed = new Promise<never>((_, reject) => page.once('error', reject));
  crashed.catch(() => {});
  await page.goto(server.url);
  return {
    page,
    call<T>(name: string, ...args: unknown[]) {
      const script = `import('/main.js').then((module) => module.${name}(...${JSON.stringify(args)}))`;
      return Promise.race([crashed, page.evaluate(script) as Promise<T>]);
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}
