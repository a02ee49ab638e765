import { pushCorner, triangulate } from './faces.ts';
import { checkCount } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import { wordsOf, pushVertex } from './text.ts';

/** Without comments, and with each line that ends in a backslash joined to the next. */
function* statementsOf(bytes: Uint8Array): Generator<[string[], number]> {
  let held: string[] = [];
  for (const [words, line] of wordsOf(bytes)) {
    const comment = words.findIndex((word) => /(?<!1\.)#/.test(word));
    const goesOn = comment < 0 && words[words.length - 1].endsWith('\\');
    if (comment >= 0) words.splice(comment, Infinity, words[comment].split('#')[0]);
    if (goesOn) words.push(words.pop()!.slice(0, -1));
    for (const word of words) if (word) held.push(word);
    if (goesOn) continue;
    yield [held, line];
    held = [];
  }
  yield [held, 0];
}

export function readObj(bytes: Uint8Array): Model {
  const [vertices, faces] = [new PagedArray(Float64Array), new PagedArray(Uint32Array)];
  for (const [words, line] of statementsOf(bytes)) {
    if (words[0] === 'v') pushVertex(vertices, words, line);
    checkCount(vertices.length / 3);
    if (words[0] !== 'f') continue;
    if (words.length < 4 || !words.every((word, k) => k === 0 || /^[-+]?\d+(\/|$)/.test(word)))
      throw new Error(
        `is truncated or damaged: the face "${words.join(' ').slice(0, 60)}" does not name three vertices`,
      );
    faces.push(words.length - 1);
    for (let k = 1; k < words.length; k++) {
      // Numbers start at 1, and a negative one counts back from the last vertex so far.
      const number = parseInt(words[k]);
      pushCorner(faces, number < 0 ? vertices.length / 3 + number : number - 1);
    }
  }
  const positions = vertices.drain();
  return { positions, indices: triangulate(faces, positions) };
}
