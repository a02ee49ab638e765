// Opens a page in headless Chrome, on the best WebGPU adapter that the machine has, and runs scripts in it.
import { chromeFlags } from '../../../src/testing/chrome-flags.ts';
import { startChrome } from './chrome.ts';
import type { DevTools } from './devtools.ts';

export interface Tab {
  /** Resolves to the value of a script, which travels as JSON. */
  evaluate<T>(script: string): Promise<T>;
  /** Gives the page a global function of this name, which passes one string to `listener`. */
  expose(name: string, listener: (text: string) => void): Promise<void>;
  /** Ends the browser. */
  close(): void;
}

interface Evaluation {
  result: { value: string };
  exceptionDetails?: { text: string; exception?: { value?: string } };
}

/** In a page, this script tells whether WebGPU runs on a real GPU. */
export const HAS_HARDWARE_ADAPTER =
  'navigator.gpu?.requestAdapter().then((adapter) => adapter?.info.isFallbackAdapter === false)';

/** Loads an address in a new page, and resolves to the id of its session. */
async function loadPage(devTools: DevTools, url: string): Promise<string> {
  const target = await devTools.send<{ targetId: string }>('Target.createTarget', { url: 'about:blank' });
  const { sessionId } = await devTools.send<{ sessionId: string }>('Target.attachToTarget', {
    targetId: target.targetId,
    flatten: true,
  });
  // A call to a page that has crashed would never settle by itself.
  const crash = new Error('The page crashed. The machine may be short of memory for a job of this size.');
  devTools.on('Inspector.targetCrashed', () => devTools.fail(crash));
  for (const domain of ['Inspector', 'Page', 'Runtime']) {
    await devTools.send(`${domain}.enable`, {}, sessionId);
  }

  await Promise.all([
    devTools.waitFor('Page.loadEventFired'),
    devTools.send('Page.navigate', { url }, sessionId),
  ]);
  return sessionId;
}

async function openTabWith(browserPath: string, adapter: 'software' | 'hardware', url: string): Promise<Tab> {
  const { devTools, close } = await startChrome(browserPath, chromeFlags({ adapter }));
  const sessionId = await loadPage(devTools, url).catch((error) => {
    close();
    throw error;
  });

  async function evaluate<T>(script: string): Promise<T> {
    // An error is thrown on as its message, since the protocol would give it with the page's stack.
    const expression = `(async () => JSON.stringify((await ${script}) ?? null))()
      .catch((error) => Promise.reject(String(error?.message ?? error)))`;
    const params = { expression, awaitPromise: true };
    const { result, exceptionDetails } = await devTools.send<Evaluation>(
      'Runtime.evaluate',
      params,
      sessionId,
    );
    if (exceptionDetails) throw new Error(exceptionDetails.exception?.value ?? exceptionDetails.text);
    return JSON.parse(result.value);
  }

  async function expose(name: string, listener: (text: string) => void): Promise<void> {
    devTools.on<{ payload: string }>('Runtime.bindingCalled', ({ payload }) => listener(payload));
    await devTools.send('Runtime.addBinding', { name }, sessionId);
  }

  return { evaluate, expose, close };
}

/** The flags for SwiftShader would hide a real GPU, so they are used only once none has answered. */
export async function openTab(browserPath: string, url: string): Promise<Tab> {
  const tab = await openTabWith(browserPath, 'hardware', url);
  if (await tab.evaluate<boolean>(HAS_HARDWARE_ADAPTER).catch(() => false)) return tab;
  tab.close();
  return openTabWith(browserPath, 'software', url);
}
