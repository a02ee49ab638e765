// Installs missing dependencies. This runs before there are any, so it imports only Node's own modules.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Installs a folder's dependencies if any is missing, and ends the process if that fails.
 * @param {string} folder
 * @param {string[]} flags These are passed on to npm.
 */
export function installIn(folder, ...flags) {
  const { name, dependencies, devDependencies } = JSON.parse(
    readFileSync(join(folder, 'package.json'), 'utf8'),
  );
  const isInstalled = (module) => existsSync(join(folder, 'node_modules', module, 'package.json'));
  if (Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) return;
  console.error(`Installing the dependencies of ${name} with npm ci.`);
  const args = ['ci', '--prefix=.', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', ...flags];
  const { status } = spawnSync('npm', args, {
    cwd: folder,
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  });
  if (status !== 0) process.exit(status ?? 1);
}
