// npm start: the main job, on the Stanford dragon or on a model of the user's.
import { openAsBlob } from 'node:fs';
import { mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { loadModel } from '../models/load.ts';
import { packModel } from '../models/model.ts';
import { packedDragon } from './lib/dragon.ts';
import { type OpenModule, openModule } from './lib/page.ts';
import { main, ROOT, userPath } from './lib/project.ts';
import { HELP, readFlags } from './start/flags.ts';
import type { Order, Outcome } from './start/page.ts';

async function readModel(path: string): Promise<Uint8Array> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile()) throw new Error(`${path} ${found ? 'is not a file' : 'does not exist'}.`);
  const model = await loadModel(basename(path), await openAsBlob(path));
  for (const warning of model.warnings ?? []) console.error(`Warning: ${warning}`);
  return packModel(model);
}

/** The file takes its name only once it is whole. */
async function runAndSave(page: OpenModule, order: Order, out: string): Promise<Outcome> {
  const outcome = await page.call<Outcome>('run', order);
  await mkdir(dirname(out), { recursive: true });
  const partial = join(dirname(out), `.clipspace-${process.pid}.partial`);
  const file = await open(partial, 'w');
  try {
    for (let piece; (piece = await page.call<string | null>('nextPiece')) !== null;)
      await file.appendFile(piece, order.format === 'png' ? 'base64' : 'utf8');
    await file.close();
    await rename(partial, out);
  } finally {
    await file.close();
    await rm(partial, { force: true });
  }
  return outcome;
}

await main(async () => {
  const flags = readFlags(process.argv.slice(2));
  if (!flags) return console.log(HELP);
  const { file, order } = flags;
  const out = flags.out ? userPath(flags.out) : join(ROOT, 'out/window.png');
  if ((await stat(out).catch(() => undefined))?.isDirectory())
    throw new Error(`${out} is a folder. Give --out the name of a file.`);
  if (file && out === userPath(file)) throw new Error('--out names the model itself. Give it another name.');

  const model = file ? await readModel(userPath(file)) : await packedDragon();
  const page = await openModule('scripts/start/page.ts', { '/model.bin': model });
  const outcome = await runAndSave(page, order, out).finally(page.close);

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
${verdict.ok ? `Verified     all ${figure(verdict.checked)} vertices agree with the CPU reference` : 'MISMATCH'}`);
  if (verdict.unchecked > 0)
    console.log(
      `Unchecked    ${figure(verdict.unchecked)} in view are so imprecise in this format that a whole pixel of error would pass`,
    );
  for (const mismatch of verdict.mismatches) console.error(JSON.stringify(mismatch));
  if (!verdict.ok) process.exitCode = 1;
});
