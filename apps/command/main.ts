// The command: it chooses a subcommand, and turns what that throws into a message and an exit code.
import { existsSync } from 'node:fs';
import { version } from '../../package.json';
import { benchCommand } from './bench.ts';
import { checkCommand } from './check.ts';
import type { Installation } from './installation.ts';
import { serveCommand } from './serve.ts';
import { transformCommand } from './transform.ts';

const SUBCOMMANDS = new Map([
  ['check', checkCommand],
  ['bench', benchCommand],
  ['serve', serveCommand],
]);

async function dispatch(args: string[], installation: Installation): Promise<void> {
  const [first = '', ...rest] = args;
  if (first === '--version') return console.log(version);
  const subcommand = SUBCOMMANDS.get(first);
  if (subcommand) return subcommand(rest, installation);

  // A model's name has an extension, so a bare word is most likely a slip.
  if (/^[a-z]+$/i.test(first) && !existsSync(first)) {
    const names = [...SUBCOMMANDS.keys()].join(', ');
    throw new Error(`"${first}" is neither a file nor a subcommand (${names}). See --help.`);
  }
  return transformCommand(args, installation);
}

export async function runCommand(args: string[], installation: Installation): Promise<void> {
  try {
    await dispatch(args, installation);
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}
