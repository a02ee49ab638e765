// Runs the parity suite on a real adapter in headless Chrome.
import { afterAll, expect } from 'vitest';
import { packedDragon } from '../scripts/lib/dragon.ts';
import { openModule } from '../scripts/lib/page.ts';
import { names } from './suite/index.ts';
import { extended, test } from './support/tiers.ts';

/** One or two of each output, with answers that were found by hand. */
const QUICK = [
  /^the OpenGL wiki's vertex/,
  /^each face has its own bit/,
  /^a bad vertex is INVALID/,
  /^Mesa's triangles/,
  /^a vertex is morphed and then skinned/,
  /^moved boxes are culled/,
  /^a pick names the nearest primitive/,
  /^a region is a rectangle/,
  /^the nearest vertex is/,
];
/** What other tests check of another topology or format, of small meshes in small bindings, or in random order; and the slowest. */
const EXTENDED = [
  /-strip verifies/,
  /^the dragon from inside/,
  /^a million (triangles|instances each)/,
  /(\d|ten) million|^8,388,609|65,535 full/,
  /^a line-list verifies/,
  /^after an update with shorter/,
  /on the Earth are within 0.01 px too/,
  /^LAS records/,
  /compatibility-mode device/,
  /^no kernel reaches past the end/,
  /^triangles that share an edge/,
  /^poses verify in any format/,
  /^any offset and stride works/,
  /^a point-list verifies/,
  /^each format decodes/,
  /^an indexed job gives what a plain one gives/,
  /^multiplying each vertex's xyzw/,
  /workgroup memory starts as junk/,
  /^picks are ranked across chunks/,
  /^the GPU agrees with the oracle on every output of homogeneous/,
  /^an image of distances is compared/,
  /^a skin whose weights do not add up leaves a pick/,
  /^a pick's point keeps its digits/,
  /^(picks and selections|nearest and touched) verify on any geometry/,
  /^the ground reaches from the bottom of the view/,
  /^far from the origin, a tie goes/,
  /^f64 positions (verify at any scale|on the Earth keep their digits)/,
  /^cuts of vast primitives in a Float64Array/,
];

const isIn = (patterns, name) => patterns.some((pattern) => pattern.test(name));

const suite = await openModule('test/suite/index.ts', { '/dragon.bin': packedDragon });
afterAll(suite.close);

test('each pattern names a test', () =>
  expect([...QUICK, ...EXTENDED].filter((pattern) => !names().some((name) => pattern.test(name)))).toEqual(
    [],
  ));

for (const name of names().filter((name) => import.meta.env.MODE !== 'quick' || isIn(QUICK, name)))
  (isIn(EXTENDED, name) ? extended : test)(name, () => suite.call('run', name));
