// Finds the browser's adapter, or says what to do without one.
import { type Adapter, describeAdapter } from '../../bench/adapter.ts';

const INSECURE =
  'Browsers give WebGPU only to a secure page, and this one is not. ' +
  'Open it over https, or as localhost or 127.0.0.1 on the machine that serves it.';

const NO_WEBGPU =
  'This browser has no WebGPU. Update it, or open this page in a recent Chrome, Edge, Firefox or Safari. ' +
  'In Firefox, you may have to turn on dom.webgpu.enabled in about:config.';

const NO_ADAPTER =
  'This browser has WebGPU, but it gave no adapter that works. Turn on hardware acceleration in its settings, ' +
  'update the graphics driver, or try another browser. In Chrome, chrome://gpu gives the cause; in Firefox, ' +
  'about:support does.';

/**
 * Describes the adapter that the library will choose. If there is none, it rejects with advice for the reader.
 * It starts no engine, so that a fault of the library's is left for the check to show.
 */
export async function findAdapter(): Promise<Adapter> {
  if (!isSecureContext) throw new Error(INSECURE);
  if (!navigator.gpu) throw new Error(NO_WEBGPU);
  const adapter =
    (await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' })) ??
    (await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' }));
  if (!adapter) throw new Error(NO_ADAPTER);
  const device = await adapter.requestDevice().catch((cause: Error) => {
    throw new Error(`${NO_ADAPTER} The browser said: ${cause.message}`, { cause });
  });
  const description = describeAdapter(device);
  device.destroy();
  return description;
}
