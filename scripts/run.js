// Runs scripts/<name>.ts, after installing the dependencies if any is missing. It needs nothing but Node itself.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installIn } from './lib/install.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const [name] = process.argv.splice(2, 1);

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`This is Node ${process.versions.node}. Install 20.19 or later.`);
  process.exit(1);
}

installIn(root);

// npm starts a script in the package's folder. INIT_CWD keeps the user's, for the paths that they type.
process.env.INIT_CWD ??= process.cwd();
process.chdir(root);
const { runnerImport } = await import('vite');
await runnerImport(join(root, 'scripts', `${name}.ts`), { logLevel: 'error' });
