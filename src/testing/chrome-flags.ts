// The command-line flags that give headless Chrome a WebGPU adapter.
import { checkObject, lookUp } from '../math/check.ts';

/** This is the part of Node's `process` that says where the code runs. A page has none. */
interface NodeProcess {
  platform?: string;
  getuid?(): number;
}

/** These keep Chrome off the screen and off the network. */
const QUIET = [
  '--headless',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
];

const WEBGPU = [
  '--enable-unsafe-webgpu',
  // Without this, Chrome rounds the GPU's timestamps to about 0.1 ms.
  '--disable-dawn-features=timestamp_quantization',
];

const ADAPTERS = {
  // With fewer flags than these, compute works, but drawing to a canvas loses the device.
  software: ['--use-webgpu-adapter=swiftshader', '--use-vulkan=swiftshader', '--use-angle=swiftshader'],
  hardware: ['--enable-gpu'],
};

/**
 * Lists the flags that start Chrome or Chromium headless, with WebGPU and a canvas to draw on. They suit the system
 * that the call runs on, and include `--no-sandbox` only for root.
 *
 * @param options - Its `adapter` is `'software'`, the default, for the SwiftShader that ships in Chrome and needs no
 *   GPU; or `'hardware'`, for the machine's own GPU.
 * @returns The flags, to give to whatever starts the browser, as Playwright's or Puppeteer's `args`.
 * @example
 * ```ts
 * const launchOptions = { args: chromeFlags() };
 * ```
 */
export function chromeFlags(options: { adapter?: 'software' | 'hardware' } = {}): string[] {
  const { adapter = 'software' } = checkObject(options, 'options');
  const flags = [...QUIET, ...WEBGPU, ...lookUp(ADAPTERS, adapter, 'options.adapter')];

  const { process } = globalThis as { process?: NodeProcess };
  // A page cannot tell the system, and gets the flags for Linux, where most tests run.
  const platform = process?.platform ?? 'linux';
  if (platform === 'linux') flags.push('--enable-features=Vulkan');
  // Chrome will not start as root with its sandbox on.
  if (process?.getuid?.() === 0) flags.push('--no-sandbox');
  return flags;
}
