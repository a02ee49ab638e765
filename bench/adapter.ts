// Finds the browser's adapter, and describes it for reports and status lines.
import { tuningFor } from '../src/gpu/plan/tuning.ts';

export interface Adapter {
  name: string;
  /** This is true where a CPU runs the shaders, so that the figures say nothing of a real GPU. */
  software: boolean;
}

const INSECURE =
  'Browsers give WebGPU only to a secure page, and this one is not. ' +
  'Open it over https, or as localhost or 127.0.0.1 on the machine that serves it.';

const NO_WEBGPU =
  'This browser has no WebGPU. Update it, or use a recent Chrome, Edge, Firefox or Safari. ' +
  'In Firefox, you may have to turn on dom.webgpu.enabled in about:config.';

const NO_ADAPTER =
  'This browser has WebGPU, but it gave no adapter that works. Turn on hardware acceleration in its settings, ' +
  'update the graphics driver, or try another browser. In Chrome, chrome://gpu gives the cause; in Firefox, ' +
  'about:support does.';

/**
 * Opens a device on the adapter that the library would choose, or rejects with advice for the reader. It starts no
 * engine, so that a fault of the library's is left for the check to show.
 */
export async function openDevice(
  describeDevice: (adapter: GPUAdapter) => GPUDeviceDescriptor = () => ({}),
): Promise<GPUDevice> {
  if (!isSecureContext) throw new Error(INSECURE);
  if (!navigator.gpu) throw new Error(NO_WEBGPU);
  const adapter =
    (await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' })) ??
    (await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' }));
  if (!adapter) throw new Error(NO_ADAPTER);
  return adapter.requestDevice(describeDevice(adapter)).catch((cause: Error) => {
    throw new Error(`${NO_ADAPTER} The browser said: ${cause.message}`, { cause });
  });
}

export function describeAdapter(device: GPUDevice): Adapter {
  const { vendor, architecture, description } = device.adapterInfo;
  const { software } = tuningFor(device);
  const name = [vendor, architecture, description].filter(Boolean).join(' ') || 'unnamed';
  return { name: software ? `${name} (software)` : name, software };
}
