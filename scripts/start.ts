// npm start: the main job, on the Stanford dragon or on a model of the user's.
import { openAsBlob } from 'node:fs';
import { mkdir, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { loadModel, MAX_BYTES } from '../models/load.ts';
import { packModel } from '../models/model.ts';
import { packedDragon } from './lib/dragon.ts';
import { openModule } from './lib/page.ts';
import { main, ROOT, userPath } from './lib/project.ts';
import type { Outcome } from './main-job.ts';

const MAX_COUNT = 16_000_000;

const HELP = `Usage: npm start -- [model] [flags]

Transforms a model on the GPU in headless Chrome, verifies every vertex on the CPU and draws the result.
The exit code is 1 on a mismatch or an error.

  model             A PLY, OBJ, STL or GLB file of up to ${MAX_BYTES / 2 ** 20} MiB. Default: the Stanford dragon.
  --vertices <n>    Repeat the model to at least this many vertices, up to ${MAX_COUNT}.
                    Default: 4000000 for the dragon, and one copy of your own model.
  --passes <mode>   fused (the default) or staged.
  --out <file>      Where to write the PNG. Default: out/window.png.
  --help            Show this.

CHROME_PATH names the browser to use.`;

async function readModel(path: string): Promise<Uint8Array> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile()) throw new Error(`${path} ${found ? 'is not a file' : 'does not exist'}.`);
  return packModel(await loadModel(basename(path), await openAsBlob(path)));
}

await main(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      vertices: { type: 'string' },
      passes: { type: 'string', default: 'fused' },
      out: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(HELP);
  const [file, ...extra] = positionals;
  if (extra.length > 0) throw new Error('Name one model. Put quotes round a name that has spaces.');
  const vertices = Number(values.vertices ?? (file ? 1 : 4_000_000));
  if (!(Number.isInteger(vertices) && vertices > 0 && vertices <= MAX_COUNT)) {
    throw new Error(`--vertices is ${values.vertices}. Pass a whole number from 1 to ${MAX_COUNT}.`);
  }
  if (!['fused', 'staged'].includes(values.passes))
    throw new Error(`--passes is ${values.passes}. Pass fused or staged.`);
  const out = values.out ? userPath(values.out) : join(ROOT, 'out/window.png');

  const model = file ? await readModel(userPath(file)) : await packedDragon();
  const job = await openModule('scripts/main-job.ts', { '/model.bin': model });
  const outcome = await job.call<Outcome>('run', vertices, values.passes).finally(job.close);
  await mkdir(dirname(out), { recursive: true });
  await writeFile(out, Buffer.from(outcome.png, 'base64'));

  const { adapter, count, copies, inside, milliseconds, verdict } = outcome;
  const figure = (value: number): string => value.toLocaleString('en', { maximumFractionDigits: 0 });
  console.log(`Model        ${file ? basename(file) : 'The Stanford dragon (Stanford Computer Graphics Laboratory)'}
Adapter      ${adapter}
Vertices     ${figure(count)}${copies > 1 ? ` (${copies} copies of ${figure(count / copies)})` : ''}
Speed        ${figure(count / (milliseconds / 1000))} vertices a second (${milliseconds.toFixed(1)} ms, ${values.passes})
Inside       ${figure(inside)}
Worst error  ${verdict.worst?.toPrecision(2) ?? 'Infinity'} of its bound
Picture      ${relative(userPath('.'), out)}
${verdict.ok ? `Verified     all ${figure(verdict.checked)} vertices agree with the CPU reference` : 'MISMATCH'}`);
  if (verdict.unchecked > 0)
    console.log(
      `Unchecked    ${figure(verdict.unchecked)} in view are so imprecise in this format that a whole pixel of error would pass`,
    );
  for (const mismatch of verdict.mismatches) console.error(JSON.stringify(mismatch));
  if (!verdict.ok) process.exitCode = 1;
});
