// Whatever is done to a file, it loads or gets one of the readers' own messages. A reader that hangs fails by the timeout.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { loadModel } from '../apps/models/load.ts';
import { binaryPly, binaryStl, glb, gltf, TEXTS } from './support/model-files.ts';

// three.js has remarks of its own.
vi.spyOn(console, 'warn').mockImplementation(() => {});

const FILES = [
  ...Object.entries(TEXTS),
  ['ply', binaryPly(false)],
  ['ply.gz', gzipSync(binaryPly(true))],
  ['stl', binaryStl()],
  ['gltf', gltf()],
  ['glb', glb()],
  ['glb', readFileSync(new URL('../apps/explorer/eel.glb', import.meta.url))],
  ['xyz', '# a scan\n1.5 2 3 255\n4 5 6e1 0\n9 8 7 0\n'],
  ['csv', 'A title\n\nname;X;Y;Z\n"a;b";1,5;2;3\nc;4;5;1.000,5\n'],
];
const WORDS = [
  '',
  '0',
  '1',
  '2',
  '-1',
  '0.5',
  '1e99',
  '4294967295',
  'nan',
  'null',
  '[]',
  '{}',
  'list',
  'x',
  '"',
  ',',
  '\n',
  '\0',
];

const place = fc.noBias(fc.nat(2 ** 30));
const mutation = fc.oneof(
  fc.tuple(place, fc.nat(255)).map(
    ([at, byte]) =>
      (text) =>
        splice(text, at, 1, String.fromCharCode(byte)),
  ),
  fc.tuple(place, fc.nat(40)).map(
    ([at, length]) =>
      (text) =>
        splice(text, at, length, ''),
  ),
  fc.tuple(place, fc.nat(40)).map(
    ([at, length]) =>
      (text) =>
        splice(text, at, 0, text.substr(at % text.length, length).repeat(length)),
  ),
  place.map((at) => (text) => text.slice(0, at % text.length)),
  {
    weight: 6,
    // The length is kept where it can be, so that a GLB's chunks still hold.
    arbitrary: fc.tuple(place, fc.constantFrom(...WORDS)).map(([at, word]) => (text) => {
      const words = [...text.slice(0, 6000).matchAll(/[-\w.]+/g)];
      const { index = 0, 0: old = '' } = words[at % words.length] ?? {};
      return splice(text, index, old.length, word.padEnd(old.length));
    }),
  },
);

function splice(text, place, length, insert) {
  const at = place % Math.max(text.length, 1);
  return text.slice(0, at) + insert + text.slice(at + length);
}

test.each(FILES.map(([extension, file], i) => [i, extension, file]))(
  'damaged file %i, a %s, loads or is refused in our words',
  (seed, extension, file) =>
    fc.assert(
      fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 3 }), async (mutations) => {
        const text = mutations.reduce((text, mutate) => mutate(text), Buffer.from(file).toString('latin1'));
        const model = await loadModel(`a.${extension}`, new Blob([Buffer.from(text, 'latin1')]), {
          withMotion: true,
        }).catch((error) => error);
        if (model instanceof Error)
          expect(model.message, JSON.stringify(text.slice(0, 900))).toMatch(
            /^a\.[\w.]+ (is|has|holds|keeps|uses) /,
          );
        else expect(model.indices.every((vertex) => vertex < model.positions.length / 3)).toBe(true);
      }),
      { seed, numRuns: file.length > 1e4 ? 60 : 400, endOnFailure: true },
    ),
);
