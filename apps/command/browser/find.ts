// Finds a Chrome, or another browser that is built on Chromium.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { Launcher } from 'chrome-launcher';

const VARIABLES = ['CHROME_PATH', 'CHROME_BIN', 'PUPPETEER_EXECUTABLE_PATH'];
const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'microsoft-edge'];

/** chrome-launcher knows where Chrome is kept on each system. These are the usual places of Chromium and Edge. */
const OTHER_PLACES = [
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge',
  ...['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].map((variable) =>
    join(process.env[variable] ?? 'C:/', 'Microsoft/Edge/Application/msedge.exe'),
  ),
];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findOnPath(program: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => folder !== '');
  return folders.map((folder) => join(folder, program)).find(isProgram);
}

/** Finds the browser that an environment variable names, if one is set. */
function findNamedBrowser(): string | undefined {
  const variable = VARIABLES.find((name) => process.env[name]);
  if (!variable) return undefined;
  const named = process.env[variable]!;
  const path = isProgram(named) ? resolve(named) : findOnPath(named);
  if (path) return path;
  throw new Error(
    `${variable} is ${named}, which is not a program. Point it at Chrome or Chromium, or unset it.`,
  );
}

function askLauncher(): string | undefined {
  try {
    return Launcher.getFirstInstallation();
  } catch {
    // On Linux, this is how it says that there is none.
    return undefined;
  }
}

export function findInstalledBrowser(): string | undefined {
  return (
    findNamedBrowser() ??
    PROGRAMS.map(findOnPath).find((path) => path !== undefined) ??
    askLauncher() ??
    OTHER_PLACES.find(isProgram)
  );
}
