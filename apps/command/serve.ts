// `serve` offers a page that runs the check and the benchmark, for a browser that the command cannot start.
import { parseArgs } from 'node:util';
import type { Installation } from './installation.ts';
import { serve } from './server.ts';

const MAX_PORT = 65535;

const FLAGS = {
  port: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** With this policy the browser itself keeps the page from loading anything, or sending anything, elsewhere. */
export const POLICY = [
  "default-src 'self'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "img-src 'self' data: blob:",
  "form-action 'none'",
].join('; ');

function describeUsage({ program }: Installation): string {
  return `Usage: ${program} serve [flags]

Serves a page on 127.0.0.1 that runs the check and the benchmark in any browser with WebGPU,
and gives their reports as files to save. Nothing is sent anywhere.

  --port <n>  Default: any that is free.
  --help      Show this.`;
}

function readPort(text: string = '0'): number {
  const isValid = /^\d+$/.test(text) && Number(text) <= MAX_PORT;
  if (!isValid) throw new Error(`--port is "${text}". Pass a whole number up to ${MAX_PORT}.`);
  return Number(text);
}

export async function serveCommand(args: string[], installation: Installation): Promise<void> {
  const { values: flags } = parseArgs({ args, options: FLAGS });
  if (flags.help) return console.log(describeUsage(installation));
  const port = readPort(flags.port);

  const files = await installation.loadReportPage();
  const routes = { ...files, '/': files['/index.html'] };
  const options = { port, headers: { 'Content-Security-Policy': POLICY } };
  const { url } = await serve(routes, options).catch(({ code }: NodeJS.ErrnoException) => {
    const cause = code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${code})`;
    throw new Error(`Port ${port} ${cause}. Give --port another, or leave it out.`);
  });
  console.log(
    `Open this in the browser that you want to check or measure:\n\n  ${url}\n\nPress Ctrl+C to stop.`,
  );
}
