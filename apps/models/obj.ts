// Reads the vertices and faces of a Wavefront OBJ file.
import { pushCorner, triangulate } from './faces.ts';
import { checkVertexCount } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import { pushVertex, readWords, type WordLine } from './text.ts';

/** A corner is a vertex's number, which may be followed by a slash and the numbers of other attributes. */
const CORNER = /^[-+]?\d+(\/|$)/;

/** A "#" starts a comment, except in "1.#INF" and the like, which some C libraries print. */
function startsComment(word: string): boolean {
  return /(?<!1\.)#/.test(word);
}

/** Yields each statement without its comment. A line that ends in a backslash is joined to the next. */
function* readStatements(bytes: Uint8Array): Generator<WordLine> {
  let statement: string[] = [];
  let lastLine = 0;
  for (const { words, line } of readWords(bytes)) {
    lastLine = line;
    const comment = words.findIndex(startsComment);
    const last = words.length - 1;
    const isContinued = comment < 0 && words[last].endsWith('\\');
    if (isContinued) words[last] = words[last].slice(0, -1);
    if (comment >= 0) {
      words[comment] = words[comment].split('#')[0];
      words.length = comment + 1;
    }

    for (const word of words) {
      if (word) statement.push(word);
    }
    if (isContinued) continue;
    yield { words: statement, line };
    statement = [];
  }
  // The last line may end in a backslash too.
  yield { words: statement, line: lastLine };
}

function isValidFace(words: string[]): boolean {
  for (let k = 1; k < words.length; k++) {
    if (!CORNER.test(words[k])) return false;
  }
  return words.length >= 4;
}

/** Adds the face of an "f" statement, which comes after `vertexCount` vertices. */
function pushFace(faces: PagedArray<Uint32Array>, words: string[], vertexCount: number): void {
  if (!isValidFace(words)) {
    const excerpt = words.join(' ').slice(0, 60);
    throw new Error(`is truncated or damaged: the face "${excerpt}" does not name three vertices`);
  }
  faces.push(words.length - 1);
  for (let k = 1; k < words.length; k++) {
    // Numbers start at 1, and a negative one counts back from the last vertex so far.
    const number = parseInt(words[k]);
    pushCorner(faces, number < 0 ? vertexCount + number : number - 1);
  }
}

export function readObj(bytes: Uint8Array): Model {
  const coordinates = new PagedArray(Float64Array);
  const faces = new PagedArray(Uint32Array);
  const libraries = new Set<string>();
  for (const { words, line } of readStatements(bytes)) {
    const keyword = words[0];
    if (keyword === 'v') {
      pushVertex(coordinates, words, line);
      checkVertexCount(coordinates.length / 3);
    } else if (keyword === 'f') {
      pushFace(faces, words, coordinates.length / 3);
    } else if (keyword === 'mtllib') {
      // The words are the names of several libraries, or one name with blanks in it.
      const names = words.slice(1);
      for (const name of [...names, names.join(' ')]) libraries.add(name);
    }
  }
  const positions = coordinates.drain();
  return { positions, indices: triangulate(faces, positions), namedFiles: [...libraries] };
}
