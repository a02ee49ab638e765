// Starts a headless Chrome with a profile of its own, and leaves nothing of either behind.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Launcher } from 'chrome-launcher';
import { ensureCleanup } from '../cleanup.ts';
import { DevTools } from './devtools.ts';

export interface Chrome {
  devTools: DevTools;
  close(): void;
}

const START_SECONDS = 60;
const SHOWN_LOG_LINES = 5;

const COMMAND_FLAGS = [
  // A pipe opens no port, and Chrome ends when it closes: even if this process is killed outright.
  '--remote-debugging-pipe',
  // A container's shared memory is too small for a large model.
  '--disable-dev-shm-usage',
  '--disable-crash-reporter',
];

/** On Linux, Chrome puts a socket below its temporary folder, and stops if the path of that is too long. */
const MAX_TEMPORARY_PATH_BYTES = 44;

function createProfile(): string {
  const isTooLong = process.platform === 'linux' && Buffer.byteLength(tmpdir()) > MAX_TEMPORARY_PATH_BYTES;
  return mkdtempSync(join(isTooLong ? '/tmp' : tmpdir(), 'clipspace-'));
}

function removeProfile(profile: string): void {
  try {
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  } catch {
    // Windows may hold a file for longer. That is no reason to lose the result.
  }
}

/** Quotes the end of the browser's own log, which names a missing library or a sandbox that cannot start. */
function describeStop(path: string, profile: string): string {
  const log = readFileSync(join(profile, 'chrome-err.log'), 'utf8').trim();
  const lastLines = log.split('\n').slice(-SHOWN_LOG_LINES).join('\n');
  const ending = log ? `Its last words were:\n${lastLines}` : 'Is it Chrome or Chromium?';
  return `The browser ${path} stopped. ${ending}`;
}

/** A program that is no Chrome may never answer. */
async function awaitFirstAnswer(devTools: DevTools, path: string): Promise<void> {
  const silence = new Error(`${path} did not answer in ${START_SECONDS} seconds. Is it Chrome or Chromium?`);
  const timer = setTimeout(() => devTools.fail(silence), 1000 * START_SECONDS);
  await devTools.send('Browser.getVersion').finally(() => clearTimeout(timer));
}

export async function startChrome(path: string, flags: string[]): Promise<Chrome> {
  const profile = createProfile();
  const launcher = new Launcher({
    chromePath: path,
    userDataDir: profile,
    // Chrome is ended at once, so its temporary files must go with its profile.
    envVars: { ...process.env, TMPDIR: profile },
    // Under WSL the launcher would spell the profile's path for Windows, so it is given again.
    chromeFlags: [...flags, ...COMMAND_FLAGS, `--user-data-dir=${profile}`],
  });
  const close = ensureCleanup(() => {
    launcher.chromeProcess?.removeAllListeners('exit');
    launcher.kill();
    removeProfile(profile);
  });

  try {
    await launcher.launch();
    const devTools = new DevTools(launcher.remoteDebuggingPipes!);
    const child = launcher.chromeProcess!;
    child.on('error', ({ message }) => devTools.fail(new Error(`${path} could not be started: ${message}.`)));
    child.on('exit', () => devTools.fail(new Error(describeStop(path, profile))));
    await awaitFirstAnswer(devTools, path);
    return { devTools, close };
  } catch (error) {
    close();
    throw error;
  }
}
