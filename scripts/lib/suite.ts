// What the commands that run the parity suite on other implementations share.
import { existsSync, readdirSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packedDragon } from './dragon.ts';
import { bundle } from './page.ts';
import { aptInstall, ROOT } from './project.ts';

export const LIBRARIES = `/usr/lib/${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu`;

/** On Linux, installs Debian's packages unless `folder` has a file whose name starts with `prefix`. */
export function needDriver(folder: string, prefix: string, ...packages: string[]): void {
  if (process.platform !== 'linux') return;
  if (existsSync(folder) && readdirSync(folder).some((name) => name.startsWith(prefix))) return;
  if (!aptInstall(...packages)) {
    console.error(`This needs ${packages.join(', ')}, or another driver like it.`);
  }
}

/** Other systems have Metal or Direct3D. Linux needs a Vulkan driver, and Mesa's lavapipe needs no GPU. */
export function needVulkan(): void {
  needDriver('/usr/share/vulkan/icd.d', 'lvp', 'mesa-vulkan-drivers');
}

/** Writes test/suite/`name`.ts as main.js, with the dragon beside it, and returns the folder. */
export async function writeSuite(name: string): Promise<string> {
  const folder = join(ROOT, 'out', name);
  await mkdir(folder, { recursive: true });
  const files = { ...(await bundle(`test/suite/${name}.ts`)), '/dragon.bin': await packedDragon() };
  for (const [file, content] of Object.entries(files)) await writeFile(join(folder, file), content);
  return folder;
}
