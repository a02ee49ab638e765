// Finds or installs Firefox, and starts it with WebGPU on.
import { existsSync } from 'node:fs';
import puppeteer, { type Browser } from 'puppeteer';
import { findOnPath } from '../../apps/command/browser/find.ts';
import { aptInstall } from './project.ts';
import { needVulkan } from './suite.ts';

const INSTALLED = [
  '/Applications/Firefox.app/Contents/MacOS/firefox',
  'C:/Program Files/Mozilla Firefox/firefox.exe',
];

export function launchFirefox(): Promise<Browser> {
  const search = (): string | undefined =>
    process.env.FIREFOX_PATH ??
    findOnPath('firefox-esr') ??
    findOnPath('firefox') ??
    INSTALLED.find(existsSync);
  if (!search()) aptInstall('firefox-esr');
  const executablePath = search();
  if (!executablePath) throw new Error('No Firefox was found. Install it, or name it in FIREFOX_PATH.');
  needVulkan();
  return puppeteer.launch({
    browser: 'firefox',
    executablePath,
    protocolTimeout: 0,
    extraPrefsFirefox: { 'dom.webgpu.enabled': true, 'gfx.webgpu.ignore-blocklist': true },
  });
}
