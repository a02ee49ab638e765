// Runs the command from the source, with what only a clone has: the dragon, and the benchmark's other libraries.
import { join } from 'node:path';
import { build } from 'vite';
import type { Installation } from '../../apps/command/installation.ts';
import { runCommand } from '../../apps/command/main.ts';
import { installBrowser } from './browser.ts';
import { REPORT_PAGE } from './command.ts';
import { packedDragon } from './dragon.ts';
import { bundle, listFiles } from './page.ts';
import { ROOT } from './project.ts';

const CLONE: Installation = {
  program: 'npm start --',
  outFolder: join(ROOT, 'out'),
  shape: { name: 'The Stanford dragon (Stanford Computer Graphics Laboratory)', pack: packedDragon },
  hasLibraries: true,
  loadModule: (name) => bundle(`apps/command/page/${name}.ts`, name),
  loadReportPage: async () => listFiles(await build({ ...REPORT_PAGE, build: { write: false } })),
  installBrowser,
};

export function runFromClone(args: string[]): Promise<void> {
  // The paths that the user typed start from the folder that they ran npm in.
  process.chdir(process.env.INIT_CWD!);
  return runCommand(args, CLONE);
}
