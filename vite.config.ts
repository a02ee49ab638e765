import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { assembly } from './scripts/vite/assembly.ts';
import { wgsl } from './scripts/vite/wgsl.ts';

const SOURCE = fileURLToPath(new URL('src', import.meta.url));

/** The parity suite takes as long as all the other tests together, so it starts first. */
class Sequencer extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = (file: TestSpecification): number => (file.moduleId.endsWith('/chrome.test.ts') ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

const QUICK =
  'chrome,cpu,cpu-job,cpu-outputs,input,layout,math,modelling,models,mutations,picker,picker-changes,picker-kinds,pictures,raycast,region,released,spatial,tables,testing,three,viewing';
/** By mode. test/support/tiers.ts shares out the files that are in two. */
const TESTS: Record<string, string[]> = {
  quick: [`test/{${QUICK}}.test.ts`],
  extended: ['test/extended/*.test.ts', 'test/{bench,chrome,demo,docs,examples,package,start}.test.ts'],
};

export default defineConfig(({ mode }) => ({
  plugins: [wgsl(), assembly()],
  // The demo, the examples and the benchmark import the library as its users do.
  resolve: {
    alias: [{ find: /^clipspace(\/\w+)?$/, replacement: `${SOURCE}$1/index.ts` }],
  },
  optimizeDeps: { entries: ['index.html', '{examples,apps}/*/index.html', 'apps/explorer/model-worker.ts'] },
  build: { target: 'es2022' },
  test: {
    include: TESTS[mode] ?? ['test/*.test.ts'],
    // A software adapter compiles a kernel on one core, and runs it on all.
    maxWorkers: 2,
    sequence: { sequencer: Sequencer },
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
}));
