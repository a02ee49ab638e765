// The command is one program. This is all that differs between the installed package and a clone of the repository.
import type { Routes } from './server.ts';

/** Each of these is a module in `page/`, which runs in the headless browser. */
export const PAGE_MODULES = ['transform', 'check', 'bench'] as const;

export type PageModule = (typeof PAGE_MODULES)[number];

export interface Installation {
  /** This is what a user types to start the command. */
  program: string;
  /** Files go here when there is no `--out`. Without it, none is written. */
  outFolder?: string;
  /** This is the model to use when none is named. Without it, the page builds a knot. */
  shape?: { name: string; pack(): Promise<Uint8Array> };
  /** This is true where the benchmark has other libraries to race. */
  hasLibraries: boolean;
  /** Resolves to `/<name>.js`, and all that it imports. */
  loadModule(name: PageModule): Promise<Routes>;
  /** Resolves to the page that `serve` offers, as `/index.html`, and all that it loads. */
  loadReportPage(): Promise<Routes>;
  /** Gets a browser when the machine has none, and returns its path. */
  installBrowser?(): string;
}
