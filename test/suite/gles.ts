// Gives Node what the suite expects of a page, on Dawn's OpenGL ES back end. It has only compatibility mode.
import { runAll } from './report.ts';

const [dawn, pattern] = process.argv.slice(2);
const { create, globals } = await import(/* @vite-ignore */ dawn);
const { readFile } = process.getBuiltinModule('node:fs/promises');
const gpu = create(['backend=opengles']);
const requestAdapter = (options) => gpu.requestAdapter({ ...options, featureLevel: 'compatibility' });
Object.assign(globalThis, globals, { fetch: async (url) => new Response(await readFile(new URL(url))) });
Object.defineProperty(globalThis, 'navigator', {
  value: { gpu: { requestAdapter, wgslLanguageFeatures: gpu.wgslLanguageFeatures }, userAgent: 'Node' },
});

process.exit((await runAll(pattern)) ? 0 : 1);
