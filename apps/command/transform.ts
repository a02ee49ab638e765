// npm start: the main job, on the Stanford dragon or on a model of the user's.
import { existsSync, openAsBlob } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { loadModel } from '../models/load.ts';
import { packModel } from '../models/model.ts';
import { packedDragon } from '../../scripts/lib/dragon.ts';
import { openModule } from '../../scripts/lib/page.ts';
import { main, ROOT, userPath } from '../../scripts/lib/project.ts';
import { HELP, readFlags } from './flags.ts';
import { checkOutput, save } from './output.ts';
import type { Outcome } from './page.ts';

async function blobAt(path: string): Promise<Blob | undefined> {
  return (await stat(path).catch(() => undefined))?.isFile() ? openAsBlob(path) : undefined;
}

async function readModel(path: string, out: string): Promise<Uint8Array> {
  const file = await blobAt(path);
  if (!file) throw new Error(`${path} ${existsSync(path) ? 'is not a file' : 'does not exist'}.`);
  if ((await realpath(path)) === out) throw new Error('--out names the model itself. Give it another name.');
  const model = await loadModel(basename(path), file, {
    beside: (name) => blobAt(join(dirname(path), name)),
  });
  for (const warning of model.warnings ?? []) console.error(`Warning: ${warning}`);
  return packModel(model);
}

await main(async () => {
  const flags = readFlags(process.argv.slice(2));
  if (!flags) return console.log(HELP);
  const { file, order } = flags;
  const out = await checkOutput(flags.out ?? join(ROOT, 'out/window.png'), order.format);
  const model = file ? await readModel(userPath(file), out) : await packedDragon();
  const page = await openModule('apps/command/page.ts', { '/model.bin': model });
  let outcome: Outcome;
  try {
    outcome = await page.call<Outcome>('run', order);
    await save(out, order.format, () => page.call('nextPiece'));
  } finally {
    await page.close();
  }

  const misnamed = order.format === 'png' && !/\.png$/i.test(out);
  const { adapter, count, copies, inside, milliseconds, verdict } = outcome;
  const figure = (value: number): string => value.toLocaleString('en', { maximumFractionDigits: 0 });
  console.log(`Model        ${order.name}
Adapter      ${adapter}
Vertices     ${figure(count)}${copies > 1 ? ` (${copies} copies of ${figure(count / copies)})` : ''}
Speed        ${figure(count / (milliseconds / 1000))} vertices a second (${milliseconds.toFixed(1)} ms, ${order.passes})
Inside       ${figure(inside)}
Worst error  ${verdict.worst?.toPrecision(2) ?? 'Infinity'} of its bound
${(order.format === 'csv' ? 'Table' : 'Picture').padEnd(12)} ${relative(userPath('.'), out)}${misnamed ? ' (a PNG, whatever its name: only .csv and .svg choose another format)' : ''}
${verdict.ok ? `Verified     ${verdict.checked === 1 ? 'the one vertex agrees' : `all ${figure(verdict.checked)} vertices agree`} with the CPU reference` : 'MISMATCH'}`);
  if (verdict.unchecked > 0)
    console.log(
      `Unchecked    ${figure(verdict.unchecked)} in view are so imprecise in this format that a whole pixel of error would pass`,
    );
  for (const mismatch of verdict.mismatches) console.error(JSON.stringify(mismatch));
  if (!verdict.ok) process.exitCode = 1;
});
