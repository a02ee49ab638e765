import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { ROOT } from '../../scripts/lib/project.ts';

/** Without what npm sets for a script, which would make another npm act on this project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(INIT_CWD|NODE_ENV|npm_(package|lifecycle|config_(local_prefix|allow_scripts)))/.test(name),
  ),
);

export function attempt(cwd, program, args, more = {}) {
  const shell = program === 'npm' && process.platform === 'win32';
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: 'utf8',
    shell,
    env: { ...env, ...more },
  });
  return { status, stdout, output: stdout + stderr };
}

export function succeed(...command) {
  const { status, stdout, output } = attempt(...command);
  expect(status, output).toBe(0);
  return stdout;
}

/** Makes a new project that depends on `source`. */
export function install(into, source) {
  mkdirSync(into);
  writeFileSync(join(into, 'package.json'), '{ "type": "module", "private": true }');
  succeed(into, 'npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', source]);
}

/** Copies the files that git has, or would have after `git add`. */
export function copyRepository(into) {
  const files = succeed(ROOT, 'git', ['ls-files', '--cached', '--others', '--exclude-standard']);
  for (const file of files.trim().split('\n')) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(into, file));
  }
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'clipspace-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}
