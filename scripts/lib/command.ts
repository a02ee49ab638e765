// Builds the command for the package.
import { join } from 'node:path';
import { build, type InlineConfig } from 'vite';
import { PAGE_MODULES } from '../../apps/command/installation.ts';
import { ROOT } from './project.ts';

const OUT_DIR = join(ROOT, 'dist/command');
const REPORT_FOLDER = join(ROOT, 'apps/report');

/** The bundles hold parts of other libraries, whose licences must go with them. */
const LICENCES = { fileName: 'LICENSES.md' };
const CREDIT =
  '// The meshopt decoder that three.js includes is by Arseny Kapoulkine, under the MIT licence.';

export const REPORT_PAGE: InlineConfig = {
  root: REPORT_FOLDER,
  configFile: join(ROOT, 'vite.config.ts'),
  base: './',
  logLevel: 'error',
};

/** Builds the page that `serve` offers and the modules that run headless, which share their chunks. */
async function buildPages(): Promise<void> {
  const modules = PAGE_MODULES.map((name) => [name, join(ROOT, `apps/command/page/${name}.ts`)]);
  await build({
    ...REPORT_PAGE,
    // In this mode the benchmark leaves out the other libraries.
    mode: 'package',
    build: {
      outDir: join(OUT_DIR, 'page'),
      license: LICENCES,
      rolldownOptions: {
        input: { report: join(REPORT_FOLDER, 'index.html'), ...Object.fromEntries(modules) },
        preserveEntrySignatures: 'exports-only',
        output: { entryFileNames: '[name].js' },
      },
    },
  });
}

/** Bundles the part that runs in Node with all that it uses, so that installing the library brings nothing more. */
async function buildProgram(): Promise<void> {
  await build({
    root: ROOT,
    logLevel: 'warn',
    ssr: { noExternal: true },
    build: {
      ssr: 'apps/command/clipspace.ts',
      outDir: OUT_DIR,
      license: LICENCES,
      rolldownOptions: { output: { postFooter: CREDIT, codeSplitting: false } },
    },
  });
}

export async function buildCommand(): Promise<void> {
  // The first of these empties the folder.
  await buildProgram();
  await buildPages();
}
