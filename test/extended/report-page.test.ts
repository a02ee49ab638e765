// The page of `npx clipspace serve`, built as the package builds it, and used as a reader would use it.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { POLICY } from '../../apps/command/serve.ts';
import { serve } from '../../apps/command/server.ts';
import { parseReport } from '../../bench/report.ts';
import { version } from '../../package.json';
import { launchBrowser } from '../../scripts/lib/browser.ts';
import { REPORT_PAGE } from '../../scripts/lib/command.ts';
import { launchFirefox } from '../../scripts/lib/firefox.ts';

const MARKUP = '<img src="x"> & <b>bold</b>';

let server;
let browser;

beforeAll(async () => {
  const { output } = await build({ ...REPORT_PAGE, mode: 'package', build: { write: false } });
  const routes = output.map((file) => [
    `/${file.fileName.replace('index.html', '')}`,
    file.code ?? file.source,
  ]);
  server = await serve(Object.fromEntries(routes), { headers: { 'Content-Security-Policy': POLICY } });
});
afterAll(() => server?.close());

/** Opens the page after running `beforeLoad` in it. The test fails if the page throws, or asks for what is not its own. */
async function open(beforeLoad = () => {}, ...parameters) {
  const downloadPath = mkdtempSync(join(tmpdir(), 'clipspace-saved-'));
  const context = await browser.createBrowserContext({ downloadBehavior: { policy: 'allow', downloadPath } });
  const page = await context.newPage();
  const requests = [];
  const problems = [];
  page.setDefaultTimeout(240_000);
  page.on('request', (request) => requests.push(request.url()));
  page.on('response', (response) => response.status() >= 400 && problems.push(response.url()));
  page.on('pageerror', (error) => problems.push(error.message));
  // The policy stops a request before the browser reports it, so its refusals count too.
  await page.evaluateOnNewDocument(() => {
    window.refused = [];
    addEventListener('securitypolicyviolation', ({ blockedURI }) => window.refused.push(blockedURI));
  });
  await page.evaluateOnNewDocument(beforeLoad, ...parameters);
  onTestFinished(async () => {
    const refused = await page.evaluate('window.refused');
    await context.close();
    rmSync(downloadPath, { recursive: true });
    const origins = requests.filter((url) => !url.startsWith('data:')).map((url) => new URL(url).origin);
    expect([...new Set(origins)]).toEqual([new URL(server.url).origin]);
    expect([...refused, ...problems]).toEqual([]);
  });
  await page.goto(server.url);
  await page.waitForSelector('.start:enabled, #notice:not([hidden])');

  const text = (selector) => page.$eval(selector, ({ textContent }) => textContent);
  return {
    page,
    requests,
    text,
    /** Waits for a panel's run to end, and gives its status. */
    async outcome(panel) {
      await page.waitForSelector(`${panel} .status[data-state]:not([data-state=running])`);
      return text(`${panel} .status`);
    },
    /** Follows a file's link, and reads what the browser puts on the disk. */
    async save(name) {
      const path = join(downloadPath, name);
      const isPartial = (file) => /\.(part|crdownload)$/.test(file);
      const isSaved = () =>
        existsSync(path) && statSync(path).size > 0 && !readdirSync(downloadPath).some(isPartial);
      await page.click(`a[download="${name}"]`);
      await expect.poll(isSaved, { timeout: 30_000 }).toBe(true);
      return readFileSync(path, 'utf8');
    },
  };
}

/** Runs in the page. It notes the progress of a panel at each frame that the browser draws. */
function watchFrames(panel) {
  window.drawn = [];
  const note = () => {
    const step = document.querySelector(`${panel} .step`).textContent;
    window.drawn.push({ step, fraction: document.querySelector(`${panel} progress`).value });
    requestAnimationFrame(note);
  };
  note();
}

describe.each([
  ['Chromium', launchBrowser, /Chrome/],
  ['Firefox', launchFirefox, /Firefox/],
])('in %s', (name, launch, userAgent) => {
  beforeAll(async () => {
    browser = await launch();
    return () => browser.close();
  });

  test('the check shows its progress, passes, and is saved', async () => {
    const { page, requests, text, outcome, save } = await open();
    expect(await text('#version')).toBe(version);
    expect(await text('header')).toContain('Nothing is sent anywhere.');
    expect(await page.$$('a')).toEqual([]);
    const requestsAtLoad = requests.length;

    await page.evaluate(watchFrames, '#check');
    await page.click('#check .start');
    expect(await page.$$('.start:enabled, input:enabled')).toEqual([]);
    const status = await outcome('#check');
    expect(requests.length).toBeGreaterThan(requestsAtLoad);

    const report = JSON.parse(await save('check.json'));
    expect(report.cases.filter(({ ok }) => !ok)).toEqual([]);
    expect(report).toMatchObject({ version: 1, packageVersion: version, ok: true });
    expect(report.browser).toMatch(userAgent);
    expect(report.adapter.name).toBe(await text('#adapter'));
    expect(status).toBe(`All ${report.cases.length} cases passed.`);
    const listing = await text('#check pre');
    for (const result of report.cases) expect(listing).toContain(result.name);

    const fractions = (await page.evaluate('window.drawn')).map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(new Set(fractions).size).toBeGreaterThan(report.cases.length / 2);
  });

  test('the short benchmark says how long it takes, and its report and chart are saved', async () => {
    const { page, text, outcome, save } = await open();
    expect(await text('label:has(:checked)')).toMatch(/Short\s+3 cases, in about/);
    await page.evaluate(watchFrames, '#benchmark');
    await page.click('#benchmark .start');
    expect(await text('#benchmark .clock')).toMatch(/^\d+:\d\d of about/);
    expect(await outcome('#benchmark')).toMatch(/^The benchmark is done/);

    const report = parseReport(await save('report.json'), 'report.json');
    expect(report.packageVersion).toBe(version);
    expect(report.browser).toMatch(userAgent);
    expect([...new Set(report.rows.map((row) => row.case))]).toEqual(['resident', 'cull', 'cpu']);

    const labels = await page.evaluate(
      (svg) => {
        const chart = new DOMParser().parseFromString(svg, 'image/svg+xml');
        return [...chart.querySelectorAll('svg > text')].map(({ textContent }) => textContent);
      },
      await save('chart.svg'),
    );
    const tables = await text('#benchmark pre');
    const steps = (await page.evaluate('window.drawn')).map(({ step }) => step).join('\n');
    for (const { contender } of report.rows) {
      expect(labels).toContain(contender);
      expect(tables).toContain(contender);
    }
    for (const race of ['resident', 'cull', 'cpu']) expect(steps).toMatch(new RegExp(`${race}, .*: round`));
    expect(await page.$eval('#benchmark img', (image) => image.decode().then(() => image.naturalWidth))).toBe(
      760,
    );
  });

  test.each([
    ['WebGPU', () => delete Navigator.prototype.gpu, /has no WebGPU\. Update it/],
    [
      'an adapter',
      () => navigator.gpu && (navigator.gpu.requestAdapter = async () => null),
      /hardware acceleration/,
    ],
    ['a secure context', () => Object.defineProperty(window, 'isSecureContext', { value: false }), /https/],
  ])('without %s, the page says what to do', async (_, takeAway, advice) => {
    const { page, text } = await open(takeAway);
    expect(await text('#notice')).toMatch(advice);
    expect(await page.$$('button:enabled:not([hidden])')).toEqual([]);
  });

  // The rest is the page's own logic, for which one browser is enough.
  if (name !== 'Chromium') return;

  test('names and errors stay text, and a run can follow an error or a stop', async () => {
    const { page, text, outcome } = await open((markup) => {
      Object.defineProperty(GPUAdapterInfo.prototype, 'vendor', { value: markup });
    }, MARKUP);
    expect(await text('#adapter')).toContain(MARKUP);

    await page.evaluate((markup) => {
      const { requestDevice } = GPUAdapter.prototype;
      GPUAdapter.prototype.requestDevice = async () => {
        GPUAdapter.prototype.requestDevice = requestDevice;
        throw new Error(markup);
      };
    }, MARKUP);
    await page.click('#benchmark .start');
    const status = await outcome('#benchmark');
    expect(status).toMatch(
      /^The benchmark could not finish.\nThis browser has WebGPU, but it gave no adapter/,
    );
    expect(status).toContain(`The browser said: ${MARKUP}`);

    await page.click('[value=whole]');
    await page.click('#benchmark .start');
    await page.waitForFunction(
      "/^\\[1\\/\\d\\d\\]/.test(document.querySelector('#benchmark .step').textContent)",
    );
    await page.click('#benchmark .stop');
    expect(await outcome('#benchmark')).toBe('The benchmark was stopped.');

    await page.click('#check .start');
    await page.click('#check .stop');
    expect(await outcome('#check')).toBe('The check was stopped.');
    expect(await page.$$('.start:enabled')).toHaveLength(2);
    expect(await page.$$('img, a')).toEqual([]);
  });

  test('a check that fails names its cases, and is saved too', async () => {
    const { page, text, outcome, save } = await open();
    await page.evaluate(() => {
      const { createShaderModule } = GPUDevice.prototype;
      GPUDevice.prototype.createShaderModule = function (descriptor) {
        return createShaderModule.call(this, { ...descriptor, code: 'broken on purpose' });
      };
    });
    await page.click('#check .start');
    const status = await outcome('#check');
    expect(status).toMatch(/cases failed/);

    const { ok, cases } = JSON.parse(await save('check.json'));
    const failures = cases.filter((result) => !result.ok);
    expect(ok).toBe(false);
    expect(status).toBe(`${failures.length} of ${cases.length} cases failed.`);
    const listing = await text('#check .results > pre');
    for (const failure of failures) expect(listing).toContain(`FAILED  ${failure.name}`);
  });
});
