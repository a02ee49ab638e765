import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/lib/project.ts';

test('no module of the library imports itself by way of others, even for a type', () => {
  const done = new Set();
  const visit = (file, path) => {
    expect(path.map((step) => relative(ROOT, step))).not.toContain(relative(ROOT, file));
    if (done.has(file)) return;
    for (const [, name] of readFileSync(file, 'utf8').matchAll(/from '(\.[^']*\.ts)'/g))
      visit(join(dirname(file), name), [...path, file]);
    done.add(file);
  };
  for (const name of readdirSync(join(ROOT, 'src'), { recursive: true }))
    if (name.endsWith('.ts')) visit(join(ROOT, 'src', name), []);
  expect(done.size).toBeGreaterThan(100);
});
