import { afterAll, expect, test } from 'vitest';
import { openModule } from '../scripts/lib/page.ts';

const page = await openModule('test/support/renderers.ts');
afterAll(page.close);

for (const renderer of ['three', 'babylon'])
  test.each(['plain', 'instanced', 'skinned'])(
    `the WGSL that ${renderer} writes for a %s mesh is captured as its CPU code predicts`,
    async (kind) => {
      const { got, wanted } = await page.call(renderer, kind);
      expect(got).toHaveLength(wanted.length);
      expect(wanted.length).toBeGreaterThan(1000);
      expect(Math.max(...got.map((value, i) => Math.abs(value - wanted[i])))).toBeLessThan(1e-5);
    },
  );
