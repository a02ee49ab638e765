// Runs scripts/<name>.ts, after installing the dependencies if any is missing. It needs nothing but Node itself.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const [name] = process.argv.splice(2, 1);

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`This is Node ${process.versions.node}. Install 20.19 or later.`);
  process.exit(1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
if (
  !Object.keys({ ...dependencies, ...devDependencies }).every((module) =>
    existsSync(join(root, 'node_modules', module, 'package.json')),
  )
) {
  console.error('Installing the dependencies with npm ci.');
  const install = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  const { status } = spawnSync('npm', install, {
    cwd: root,
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  });
  if (status !== 0) process.exit(status ?? 1);
}

// npm starts a script in the package's folder. INIT_CWD keeps the user's, for the paths that they type.
process.env.INIT_CWD ??= process.cwd();
process.chdir(root);
const { runnerImport } = await import('vite');
await runnerImport(join(root, 'scripts', `${name}.ts`), { logLevel: 'error' });
