// Knows what the headers of tables call x, y and z. East is x, north is y, and height is z.

/** Units stand in round or square brackets. */
export const UNITS = /\([^()]*\)|\[[^[\]]*\]/g;

/** A test tells whether the words of a name mean some axis. */
type NameTest = (words: string[]) => boolean;

/** A scheme is one way to name x, y and z. Each axis has its tests, with the surest first. */
type Scheme = NameTest[][];

const LETTERS = ['x', 'y', 'z'];
const POSITION = '(points?|pos|positions?|coords?|coordinates?|loc|location|vertex)';
const GRID = '(utm|grid|local|map|pos|position)';
const LENGTH_UNIT = '([mck]?m|ft|met(er|re)s|feet)';
/** A name with one of these words is of something other than a position, even if it has an axis in it. */
const OTHER_QUANTITY =
  /^(n|v|norm|normals?|vel|velocity|speed|force|scale|rot|rotation|err|error|sd|std|sigma|rms|accuracy|antenna|instrument|rod)$/;
/** Surveyors in some countries call north x, and say so, as in "X (Northing)". */
const LETTER_WITH_DIRECTION = /^[xy] (east|north)(ing)?$/;

/** The test passes a name whose words, run together, match the pattern. */
function spells(pattern: string): NameTest {
  const whole = new RegExp(`^(${pattern})${LENGTH_UNIT}?$`);
  return (words) => whole.test(words.join(''));
}

/** The test passes a name that has such a word among others, as "Grid Easting" does. */
function mentions(pattern: string): NameTest {
  const whole = new RegExp(`^(${pattern})$`);
  return (words) =>
    words.some((word) => whole.test(word)) && !words.some((word) => OTHER_QUANTITY.test(word));
}

/** These tests pass "x", and then "PosX", "x_coord" and ParaView's "Points:0". */
function buildLetterTests(letter: string, axis: number): NameTest[] {
  const isLetter: NameTest = (words) => words.join() === letter;
  return [isLetter, spells(`${letter}${POSITION}?|${POSITION}(${letter}|${axis})`)];
}

function buildLetterMention(letter: string): NameTest {
  const mentionsLetter = mentions(letter);
  return (words) => mentionsLetter(words) && words.filter((word) => LETTERS.includes(word)).length === 1;
}

const [X_TESTS, Y_TESTS, Z_TESTS] = LETTERS.map(buildLetterTests);
const HEIGHT = 'elevation|elev|height|altitude|alt';
const HEIGHT_TESTS = [
  ...Z_TESTS,
  spells(`${HEIGHT}|ele`),
  spells('h|ht|el|rl|up|level'),
  mentions(HEIGHT),
  buildLetterMention('z'),
];

const LETTER_SCHEME: Scheme = [X_TESTS, Y_TESTS, HEIGHT_TESTS];
const GRID_SCHEME: Scheme = [
  [spells('eastings?|east'), spells(`${GRID}?(east|e)`), mentions('eastings?')],
  [spells('northings?|north'), spells(`${GRID}?(north|n)`), mentions('northings?')],
  [...HEIGHT_TESTS, spells('u')],
];
const GEOGRAPHIC_SCHEME: Scheme = [
  [spells('longitude|long?|lng'), mentions('longitude|long?|lng')],
  [spells('latitude|lat'), mentions('latitude|lat')],
  HEIGHT_TESTS,
];
const MENTION_SCHEME: Scheme = [
  [...X_TESTS, buildLetterMention('x')],
  [...Y_TESTS, buildLetterMention('y')],
  [...Z_TESTS, buildLetterMention('z'), ...HEIGHT_TESTS],
];

function splitWords(text: string): string[] {
  const spaced = text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
}

/** Gives the words of a name in lower case, without its units. A digit in brackets is an index, and stays. */
function readNameWords(name: string): string[] {
  const words = splitWords(name);
  if (LETTER_WITH_DIRECTION.test(words.join(' '))) return words.slice(1);
  return splitWords(name.replace(/\[(\d)\]/, ' $1').replace(UNITS, ' '));
}

/** Lists the columns that pass the first test that any passes. */
function findCandidates(wordsByColumn: string[][], tests: NameTest[]): number[] {
  for (const passes of tests) {
    const columns = [...wordsByColumn.keys()].filter((column) => passes(wordsByColumn[column]));
    if (columns.length > 0) return columns;
  }
  return [];
}

/** A reading has the columns that could be x, those that could be y and those that could be z. */
export type Reading = number[][];

/** Lists the ways in which a header names both x and y, with the likeliest first. */
export function findReadings(names: string[]): Reading[] {
  const wordsByColumn = names.map(readNameWords);
  const read = (scheme: Scheme): Reading => scheme.map((tests) => findCandidates(wordsByColumn, tests));
  const hasXAndY = ([xs, ys]: Reading): boolean =>
    xs.length > 0 && ys.length > 0 && !xs.some((column) => ys.includes(column));

  const byLetters = read(LETTER_SCHEME);
  const readings = [byLetters, read(GRID_SCHEME), read(GEOGRAPHIC_SCHEME)];
  // Beside a plain x and y, a name such as "gradient_x" is no rival.
  if (!hasXAndY(byLetters)) readings.push(read(MENTION_SCHEME));
  return readings.filter(hasXAndY);
}
