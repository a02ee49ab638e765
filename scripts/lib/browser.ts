// Finds or installs a browser, and starts it with the best WebGPU adapter that the machine has.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer, { type Browser } from 'puppeteer';
import { aptInstall, findOnPath, runTool } from './project.ts';
import { serve } from '../../apps/command/server.ts';

const VARIABLES = ['CHROME_PATH', 'CHROME_BIN', 'PUPPETEER_EXECUTABLE_PATH'];
const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'microsoft-edge'];
const WINDOWS_FOLDERS = ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].map(
  (variable) => process.env[variable] ?? 'C:/',
);
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  ...WINDOWS_FOLDERS.flatMap((folder) => [
    join(folder, 'Google/Chrome/Application/chrome.exe'),
    join(folder, 'Microsoft/Edge/Application/msedge.exe'),
  ]),
];

const ALWAYS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  // Chrome will not start as root with its sandbox on.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];
const WEBGPU = [
  '--enable-unsafe-webgpu',
  ...(process.platform === 'linux' ? ['--enable-features=Vulkan'] : []),
];
const HARDWARE = [...WEBGPU, '--enable-gpu'];
/** With fewer flags than these, compute works, but drawing to a canvas loses the device. */
const SOFTWARE = [
  ...WEBGPU,
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--use-webgpu-adapter=swiftshader',
];

/** Finds the browser that an environment variable names, if one is set. */
function findNamedBrowser(): string | undefined {
  const variable = VARIABLES.find((name) => process.env[name]);
  if (!variable) return undefined;
  const named = process.env[variable]!;
  const path = existsSync(named) ? named : findOnPath(named);
  if (path) return path;
  throw new Error(
    `${variable} is ${named}, which does not exist. Point it at Chrome or Chromium, or unset it.`,
  );
}

function findInstalledBrowser(): string | undefined {
  const paths = [...PROGRAMS.map(findOnPath), ...USUAL_PLACES, puppeteer.executablePath()];
  return paths.find((path) => path && existsSync(path));
}

function installBrowser(): string {
  console.error('No Chrome or Chromium was found; CHROME_PATH can name one.');
  if (!aptInstall('chromium')) {
    console.error('Downloading Chrome with puppeteer.');
    runTool('puppeteer', ['browsers', 'install', 'chrome']);
  }
  const path = findInstalledBrowser();
  if (path) return path;
  throw new Error('No browser could be installed. Install Chrome, or name one in CHROME_PATH.');
}

export function findBrowser(): string {
  return findNamedBrowser() ?? findInstalledBrowser() ?? installBrowser();
}

function launch(flags: string[]): Promise<Browser> {
  return puppeteer.launch({ executablePath: findBrowser(), args: [...ALWAYS, ...flags], protocolTimeout: 0 });
}

async function hasHardwareAdapter(browser: Browser): Promise<boolean> {
  const server = await serve({});
  try {
    const page = await browser.newPage();
    await page.goto(server.url);
    const found = await page.evaluate(
      'navigator.gpu?.requestAdapter().then((adapter) => adapter?.info.isFallbackAdapter === false)',
    );
    await page.close();
    return found === true;
  } finally {
    server.close();
  }
}

/** Starts a headless browser on a hardware adapter where there is one, and on SwiftShader where not. */
export async function launchBrowser(): Promise<Browser> {
  const browser = await launch(HARDWARE);
  if (await hasHardwareAdapter(browser).catch(() => false)) return browser;
  await browser.close();
  return launch(SOFTWARE);
}
