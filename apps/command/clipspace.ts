#!/usr/bin/env node
// The command as the package installs it. It is built to dist/command/, with the files of its pages beside it.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { runCommand } from './main.ts';
import type { Routes } from './server.ts';

const PAGE_FOLDER = join(import.meta.dirname, 'page');

async function readPageFiles(): Promise<Routes> {
  const routes: Routes = {};
  for (const name of readdirSync(PAGE_FOLDER, { recursive: true, encoding: 'utf8' })) {
    const path = join(PAGE_FOLDER, name);
    if (statSync(path).isFile()) routes[`/${name.replaceAll(sep, '/')}`] = readFileSync(path);
  }
  return routes;
}

await runCommand(process.argv.slice(2), {
  program: 'npx clipspace',
  hasLibraries: false,
  loadModule: readPageFiles,
  loadReportPage: readPageFiles,
});
