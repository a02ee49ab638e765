// `npx clipspace`, in a project that has installed the packed tarball and nothing else.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { parseReport } from '../../bench/report.ts';
import { version } from '../../package.json';
import { findBrowser } from '../../scripts/lib/browser.ts';
import { attempt, succeed } from '../support/commands.ts';
import { gltf } from '../support/model-files.ts';
import { extended, test } from '../support/tiers.ts';

const onPosix = process.platform === 'win32' ? () => {} : test;

/** The processes whose command line has this text. */
function processesNaming(text) {
  const listing = succeed('.', 'ps', ['-A', '-ww', '-o', 'pid=,command=']);
  return listing.split('\n').filter((line) => line.includes(text));
}

function fetchStatus(url, options) {
  return new Promise((resolve, reject) =>
    request(url, options, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(),
  );
}

export function testCommandIn(app) {
  const installed = join(app, 'node_modules/clipspace');
  const program = join(installed, 'dist/command/clipspace.js');
  const newFolder = () => mkdtempSync(join(app, 'run-'));
  const browser = () => ({ CHROME_PATH: findBrowser() });
  const clipspace = (cwd, args, env = browser()) => attempt(cwd, process.execPath, [program, ...args], env);

  function startInBackground(cwd, args, env) {
    const child = spawn(process.execPath, [program, ...args], { cwd, env: { ...process.env, ...env } });
    onTestFinished(() => void child.kill());
    return child;
  }

  test('npx finds the command, which reads a glTF and writes only what --out asks for', () => {
    const cwd = newFolder();
    // Left to itself, Chrome would not start with this temporary folder.
    const env = { ...browser(), TMPDIR: mkdtempSync(join(app, 'long'.repeat(20))) };
    writeFileSync(join(cwd, 'my part.gltf'), gltf());
    const args = ['exec', '--no', '--', 'clipspace', 'my part.gltf', '--out', 'part.svg'];
    expect(succeed(cwd, 'npm', args, env)).toMatch(/Verified +all \d+ vertices agree/);
    expect(readdirSync(cwd)).toEqual(['my part.gltf', 'part.svg']);
    expect(readFileSync(join(cwd, 'part.svg'), 'utf8')).toMatch(/<title>my part.gltf[^]*<path d="M/);
    expect(clipspace(cwd, ['--version']).stdout).toBe(`${version}\n`);
  });

  extended('with no arguments it verifies millions of vertices, and leaves no file anywhere', () => {
    const [cwd, temporary] = [newFolder(), newFolder()];
    const before = readdirSync(installed, { recursive: true });
    const { status, output } = clipspace(cwd, [], { ...browser(), TMPDIR: temporary });
    expect([status, output]).toEqual([0, expect.stringMatching(/all 4,032,000 vertices agree/)]);
    expect([readdirSync(cwd), readdirSync(temporary)]).toEqual([[], []]);
    expect(readdirSync(installed, { recursive: true })).toEqual(before);
  });

  test.each([
    [['chek'], /"chek" is neither a file nor a subcommand \(check, bench, serve\)/],
    [['check', '--colour'], /--colour/],
    [['check', 'part.stl'], /part.stl/],
    [['check', '--out', ''], /--out is empty/],
    [['check', '--out', '.'], /check.json exists and is not the report of a check/],
    [['check', '--out', 'check.json/in'], /check.json is not a folder/],
    [['bench', '--out', 'check.json'], /check.json is not a folder/],
    [['bench', '--cases', 'picker-still'], /picker-still needs three.js/],
    [['bench', '--compare', 'none.json'], /"none.json", which does not exist/],
    [['bench', '--compare', 'check.json'], /check.json is not a report of this benchmark/],
    [['serve', '--port', '1e3'], /--port is "1e3"/],
  ])('%j gets one line, before any browser is looked for', (args, message) => {
    const cwd = newFolder();
    writeFileSync(join(cwd, 'check.json'), '{ "payee": "me" }');
    const { status, output } = clipspace(cwd, args, { CHROME_PATH: 'no-such-browser' });
    expect([status, output.trim().split('\n')]).toEqual([1, [expect.stringMatching(message)]]);
    expect(readdirSync(cwd)).toEqual(['check.json']);
  });

  // Elsewhere a browser is found in its usual place, whatever the PATH.
  if (process.platform === 'linux') {
    test('with no browser it says how to get one, and installs none', () => {
      const cwd = newFolder();
      writeFileSync(join(cwd, 'apt-get'), '#!/bin/sh\n: > "$0.ran"', { mode: 0o755 });
      const env = { PATH: cwd, HOME: cwd, CHROME_PATH: '', CHROME_BIN: '', PUPPETEER_EXECUTABLE_PATH: '' };
      const { status, output } = clipspace(cwd, ['check'], env);
      expect([status, output]).toEqual([1, expect.stringMatching(/^No Chrome[^]*CHROME_PATH[^]* serve/)]);
      expect(readdirSync(cwd)).toEqual(['apt-get']);
    });
  }

  onPosix('a browser that will not start is quoted', () => {
    const cwd = newFolder();
    writeFileSync(join(cwd, 'chrome'), '#!/bin/sh\necho "libnss3.so is missing" >&2', { mode: 0o755 });
    const { status, output } = clipspace(cwd, [], { CHROME_PATH: './chrome' });
    expect([status, output]).toEqual([
      1,
      expect.stringMatching(/chrome stopped[^]*libnss3.so is missing\n$/),
    ]);
  });

  onPosix('an interrupt while a file is written leaves no browser and no part of the file', async () => {
    const [cwd, temporary] = [newFolder(), newFolder()];
    const args = ['--vertices', '1000000', '--out', 'points.csv'];
    const child = startInBackground(cwd, args, { ...browser(), TMPDIR: temporary });
    await vi.waitUntil(() => readdirSync(cwd).length > 0, { timeout: 200_000, interval: 5 });
    expect(processesNaming(temporary)).not.toEqual([]);

    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([130, null]);
    await vi.waitUntil(() => processesNaming(temporary).length === 0, { timeout: 30_000 });
    expect([readdirSync(cwd), readdirSync(temporary)]).toEqual([[], []]);
  });

  test('the server answers only for its own files, on the loopback address', async () => {
    const child = startInBackground(newFolder(), ['serve']);
    const [printed] = await once(child.stdout, 'data');
    const [url, port] = /http:\/\/127\.0\.0\.1:(\d+)\//.exec(printed);

    const page = await fetch(url);
    expect(page.headers.get('content-security-policy')).toContain("default-src 'self'");
    const [, script] = /<script .*src="(.*?)"/.exec(await page.text());
    expect(await fetchStatus(new URL(script, url))).toBe(200);
    for (const path of ['/../clipspace.js', '/%2e%2e/clipspace.js', '/../../../package.json', '/assets'])
      expect(await fetchStatus(url, { path }), path).toBe(404);
    expect(await fetchStatus(url, { headers: { host: 'example.invalid' } })).toBe(403);
    expect(await fetchStatus(url, { method: 'POST' })).toBe(405);
    expect(clipspace(app, ['serve', '--port', port]).output).toMatch(`Port ${port} is in use`);
  });

  extended('check passes, shows its progress and writes its report', () => {
    const cwd = newFolder();
    const { status, output } = clipspace(cwd, ['check', '--out', 'new folder']);
    expect(status, output).toBe(0);
    const report = JSON.parse(readFileSync(join(cwd, 'new folder/check.json'), 'utf8'));
    expect(report).toMatchObject({ version: 1, packageVersion: version, ok: true });
    expect([report.adapter.name, report.browser]).toEqual([
      expect.any(String),
      expect.stringMatching(/Chrom/),
    ]);
    expect(report.cases.length).toBeGreaterThan(10);
    for (const { name, verdict } of report.cases) {
      expect(verdict.ok, name).toBe(true);
      expect(output).toContain(name);
    }
  });

  extended('check exits with 1, and names the cases, when a shader in the package is broken', () => {
    const cwd = newFolder();
    cpSync(join(installed, 'dist/command'), join(cwd, 'command'), { recursive: true });
    const assets = join(cwd, 'command/page/assets');
    for (const name of readdirSync(assets)) {
      const code = readFileSync(join(assets, name), 'utf8');
      // No kernel that uses a uniform can then compile.
      writeFileSync(join(assets, name), code.replaceAll('var<uniform>', 'var<unyform>'));
    }
    const args = ['command/clipspace.js', 'check', '--out', '.'];
    const { status, output } = attempt(cwd, process.execPath, args, browser());
    const { ok, cases } = JSON.parse(readFileSync(join(cwd, 'check.json'), 'utf8'));
    expect([status, ok], output).toEqual([1, false]);
    expect(output).toContain(`FAILED  ${cases.find((result) => !result.ok).name}`);
  });

  extended('bench says how long it will take, and compares with the report that it wrote', () => {
    const cwd = newFolder();
    const args = ['bench', '--cases', 'resident', '--sizes', '3k', '--rounds', '1'];
    expect(clipspace(cwd, [...args, '--out', '.'])).toMatchObject({
      status: 0,
      output: expect.stringMatching(/This takes about/),
    });
    const report = parseReport(readFileSync(join(cwd, 'report.json'), 'utf8'), 'report.json');
    expect(report.packageVersion).toBe(version);
    expect(report.rows.map((row) => row.contender).join()).not.toMatch(/three|Babylon/);

    const { output } = clipspace(cwd, [...args, '--compare', 'report.json']);
    expect(output).toMatch(/Speed against [^]*fused/);
    expect(readdirSync(cwd)).toEqual(['chart.svg', 'report.json']);
  });

  test('the manual is in the package, with all that it links to', () => {
    const pages = readdirSync(installed, { recursive: true }).filter((name) => /^(?!dist).*\.md$/.test(name));
    expect(pages).toEqual(expect.arrayContaining(['README.md', join('docs', 'testing.md')]));
    const deadLinks = pages.flatMap((page) => {
      const links = readFileSync(join(installed, page), 'utf8').matchAll(/\]\((?!http)([^)#]+)/g);
      const isDead = (path) => !existsSync(join(installed, dirname(page), path));
      return Array.from(links, ([, path]) => path).filter(isDead);
    });
    expect(deadLinks).toEqual([]);
  });
}
