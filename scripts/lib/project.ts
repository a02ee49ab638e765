// The project's paths, and the running of other programs.
import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findOnPath } from '../../apps/command/browser/find.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Runs a program with no shell, and throws if it fails. */
export function run(program: string, args: string[], options: SpawnSyncOptions = {}): void {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (status === 0) return;
  const command = [program, ...args].join(' ');
  const reason = error?.message ?? `exit code ${status}`;
  throw new Error(`${command} failed (${reason}).`);
}

/** Runs the command that one of the dependencies provides. */
export function runTool(module: string, args: string[], options?: SpawnSyncOptions): void {
  const folder = join(ROOT, 'node_modules', module);
  const manifest = readFileSync(join(folder, 'package.json'), 'utf8');
  const { bin } = JSON.parse(manifest) as { bin: string | Record<string, string> };
  const script = typeof bin === 'string' ? bin : Object.values(bin)[0];
  run(process.execPath, [join(folder, script), ...args], options);
}

/** A command locks this folder while it runs apt. */
const APT_TURN = '/var/lib/apt';

/** Installs Debian packages when this is root with apt. Returns whether it did. */
export function aptInstall(...names: string[]): boolean {
  if (process.getuid?.() !== 0 || !findOnPath('apt-get')) return false;
  console.error(`Installing Debian's ${names.join(', ')} with apt.`);
  const options: SpawnSyncOptions = {
    stdio: ['ignore', 'ignore', 'inherit'],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  };
  try {
    // apt refuses to run beside itself, so commands that were started together take turns.
    run('flock', [APT_TURN, 'apt-get', 'update', '-qq'], options);
    run('flock', [APT_TURN, 'apt-get', 'install', '-y', '-qq', '--no-install-recommends', ...names], options);
    return true;
  } catch (error) {
    console.error((error as Error).message);
    return false;
  }
}

/** Runs a command's body, and turns what it throws into one line and an exit code. */
export async function main(body: () => Promise<void> | void): Promise<void> {
  try {
    await body();
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}
