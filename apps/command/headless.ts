// Runs one of the modules in `page/` in a headless browser.
import { findInstalledBrowser } from './browser/find.ts';
import { openTab } from './browser/tab.ts';
import type { Installation, PageModule } from './installation.ts';
import { MODEL_PATH, PROGRESS_FUNCTION } from './request.ts';
import { serve } from './server.ts';

/** Calls one of the module's exports. Arguments and result travel as JSON. */
export type PageCall = <T>(name: string, ...args: unknown[]) => Promise<T>;

export interface PageSetup<Progress> {
  module: PageModule;
  /** The page can fetch this packed model. */
  model?: Uint8Array;
  /** This gets whatever the page passes to `sendProgress`. */
  onProgress?(progress: Progress): void;
}

function chooseBrowser({ program, installBrowser }: Installation): string {
  const path = findInstalledBrowser() ?? installBrowser?.();
  if (path) return path;
  throw new Error(
    `No Chrome, Chromium or Edge was found. Install one, from https://www.google.com/chrome or with your package manager (as in "apt install chromium"), or set CHROME_PATH to its program.
To check and measure in another browser, run "${program} serve".`,
  );
}

/** Starts the browser, waits for `use`, and ends the browser whatever happens. */
export async function runInPage<Result, Progress>(
  installation: Installation,
  { module, model, onProgress }: PageSetup<Progress>,
  use: (call: PageCall) => Promise<Result>,
): Promise<Result> {
  const browserPath = chooseBrowser(installation);
  const routes = await installation.loadModule(module);
  const server = await serve(model ? { ...routes, [MODEL_PATH]: model } : routes);
  try {
    const tab = await openTab(browserPath, server.url);
    try {
      await tab.expose(PROGRESS_FUNCTION, (text) => onProgress?.(JSON.parse(text)));
      return await use((name, ...args) =>
        tab.evaluate(`import('/${module}.js').then((module) => module.${name}(...${JSON.stringify(args)}))`),
      );
    } finally {
      tab.close();
    }
  } finally {
    server.close();
  }
}
