import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { findBrowser } from '../../scripts/lib/browser.ts';
import { copyRepository, install, succeed, temporaryFolder } from '../support/commands.ts';

const folder = temporaryFolder();

test('it installs from a git URL, with its command', { timeout: 900_000 }, () => {
  const repository = join(folder, 'repository');
  copyRepository(repository);
  for (const args of [
    ['init'],
    ['add', '.'],
    [
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      'commit',
      '--no-gpg-sign',
      '-m',
      'test',
    ],
  ]) {
    succeed(repository, 'git', args);
  }
  install(join(folder, 'from-git'), `git+${pathToFileURL(repository).href}`);
  const program = "import { translation } from 'clipspace'; console.log(translation([1, 2, 3])[13] + '')";
  expect(
    succeed(join(folder, 'from-git'), process.execPath, ['--input-type=module', '--eval', program]).trim(),
  ).toBe('2');
  const args = ['exec', '--no', '--', 'clipspace', '--vertices', '1'];
  const printed = succeed(join(folder, 'from-git'), 'npm', args, { CHROME_PATH: findBrowser() });
  expect(printed).toMatch(/all 448,000 vertices agree/);
});
