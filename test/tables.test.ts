import { expect, test } from 'vitest';
import { loadModel } from '../apps/models/load.ts';

const load = (content, columns) => loadModel('a.csv', new Blob([content]), { columns });
const POINTS = [1.5, -2, 1234.25, 4, 0.5, 6];

test.each([
  '1.5 -2 1234.25\n4 .5 6',
  '  1.5\t-2   1234.25 0 0 1\r\n\r\n4 5e-1 +6 0 1 0\r\n',
  '1.5, -2, 1234.25\n4, 0.5, 6',
  '1,5 -2 1234,25\n4 0,5 6',
  '1,5;-2;1.234,25\n4;0,5;6',
  '1.5|-2|1234.25\n4|0.5|6',
  '2\nTwo atoms\nC 1.5 -2 1234.25\nH 4 0.5 6',
  'Scan 3 of 12\n1.5 -2 1234.25\n# a note\n4 0.5 6',
  'The x y z of a scan\n1.5 -2 1234.25\n4 0.5 6',
  'x,y,z\n1.5,-2,1234.25\n4,0.5,6',
  '\ufeffSurvey of 3 May, 2024,,,\n,,,\nid,Z,X,Y\n7,1234.25,1.5,-2\n,,,\n8,6,4,0.5\n',
  'Points: x, y, z\nY,Z,X\n-2,1234.25,1.5\n0.5,6,4',
  'sep=;\n"Name";"X (m)";"Y [m]";"Z (m)"\n"a;""b""\nc";"1,5";−2;1 234,25\n5" pipe;4;0,5;6',
  'name,x,y,z\n"""a"", b","1,5",-2,"1234,25"\n"",4,"0,5",6',
  'x,y,z\n1.5,-2,"1,234.25"\n4,0.5,6',
  ',pos_y,pos_x,pos_z,\n0,-2,1.5,1234.25,\n1,0.5,4,6,',
  '#,nx,x,y,z\n1,0,1.5,-2,1234.25\n2,0,4,0.5,6',
  '//X Y Z R\n1.5 -2 1234.25 9\n4 0.5 6 9',
  '# Columns: y x z\n-2,1.5,1234.25\n0.5,4,6',
  'note\tx\ty\tz\n\t1.5\t-2\t1234.25\ntwo words\t4\t0.5\t6',
  'X (m) Y (m) Z (m)\n1.5 -2 1234.25\n4 0.5 6',
  Buffer.from('\ufeffx\ty\tz\r\n1,5\t-2\t1234,25\r\n4\t0,5\t6\r\n', 'utf16le'),
  Buffer.from('Relevé\rx;y;z;côte\r1,5;-2;1234,25;é\r4;0,5;6;è\r', 'latin1'),
])('table %# gives its two points, and no warning', async (content) => {
  const { positions, indices, warnings } = await load(content);
  expect([[...positions], indices.length, warnings]).toEqual([POINTS, 0, []]);
});

test.each([
  ['x,y,mass\n1,2,3', [1, 2, 0], /no column called z.*--columns/],
  ['1 2\n3 4', [1, 2, 0, 3, 4, 0], /only two columns/],
  ['a,b,c\n1,2,3', [1, 2, 3], /read in order/],
  ['5,2,3,9\n1,2,3,9', [5, 2, 3, 1, 2, 3], /first three columns/],
  ['x,y,z\nm,m,m\n1,2,3\nEnd', [1, 2, 3], /left out: 2, from line 2/],
  ['id,x,y,z\na,1,2,3\nTotal,1,2,3', [1, 2, 3], /left out: 1, from line 3/],
  ['x,y,z\n1,,3\n4,5,6', [1, NaN, 3, 4, 5, 6], /INVALID/],
  ['1,125;2;3', [1.125, 2, 3], /could be 1125 or 1.125.* decimal comma/],
  ['1.125 2 3', [1.125, 2, 3], /^$/],
  ['500000.011 4649776.201 7\n0 0 0', [500000.011, 4649776.201, 7, 0, 0, 0], /^$/],
])('%j is read, with any doubt said', async (text, wanted, warning) => {
  const { positions, warnings } = await load(text);
  expect([[...positions], warnings.join()]).toEqual([wanted, expect.stringMatching(warning)]);
});

test.each([
  ['x\ty\tz\n1,125\t2\t3', /"1,125" on line 2 could be 1125 or 1.125/],
  ['x;y;z\n1.5;2;3\n1,5;2;3', /both decimal points and decimal commas.* line 3/],
  ['x,y,z\n1,5,2,5,3,5', /line 2 has 6 cells, and its header has 3. If its numbers have decimal commas/],
  ['name x y z\na 1 2 3\nb 2 4 5 6', /line 3 has 5 cells/],
  ['x,y,z,X\n1,2,3,4', /columns 1 and 4 .* could each be x/],
  ['id,a,b,c\n1,2,3,4', /4 columns of numbers, and the header on line 1/],
  ['1 5 5 5\n2 6 6 6\n3 7 7 7', /may number the rows/],
  ['1 2 3\n4 5 6\n7 8', /line 3 has nothing for z/],
  ['1 2\n4 5 6\n7 8 9', /line 1 has nothing for z/],
  ['x,y,z\n1,2,three', /line 2 has "three" for z/],
  ['x,y,z,note\n1,2,3,"open\n4,5,6,', /quote that opens on line 2/],
  ['<html>Not found</html>', /no rows of numbers/],
])('%j is refused with the reason', (text, message) => expect(load(text)).rejects.toThrow(message));

/** The tables below are written with bars, and each is read with every one of these in their place. */
const SEPARATORS = [',', ';', '\t', ' ', '|'];
const withEverySeparator = (text) => SEPARATORS.map((separator) => text.replaceAll('|', separator));
const TWO = [1.5, 2.5, 3.5, 4.5, 5.5, 6.5];
const SILENT = /^$/;

async function expectRead(loading, wanted, warning) {
  const { positions, warnings } = await loading;
  expect([[...positions], warnings.join()]).toEqual([wanted, expect.stringMatching(warning)]);
}

test.each([
  'x|y|elevation',
  'Easting|Northing|Height',
  'E|N|H',
  'east|north|up',
  'lon|lat|alt',
  'Longitude(deg)|Latitude(deg)|Ellipsoid_Height',
  'PosX|PosY|PosZ',
  'pos-x|pos-y|pos-z',
  'xpos|ypos|zpos',
  'position[0]|position[1]|position[2]',
  '"Points:0"|"Points:1"|"Points:2"',
  'Points_0|Points_1|Points_2',
  'Y(East)|X(North)|Z',
  'centroid_x|centroid_y|centroid_z',
])('the header %s names x, y and z, in any order and beside other columns', async (header) => {
  const [x, y, z] = header.split('|');
  const table = `id|${y}|normal_x|normal_y|normal_z|${z}|${x}\n7|2.5|0|0|1|3.5|1.5\n9|5.5|0|1|0|6.5|4.5`;
  for (const text of withEverySeparator(table)) await expectRead(load(text), TWO, SILENT);
});

test.each([
  ['Point|Northing|Easting|Elevation|Description\n1|2.5|1.5|3.5|IRON PIN\n2|5.5|4.5|6.5|', TWO, SILENT],
  ['P|N|E|Z|D\n1|2.5|1.5|3.5|FND\n2|5.5|4.5|6.5|MON', TWO, SILENT],
  ['# PNEZD\n1|2.5|1.5|3.5|FND\n2|5.5|4.5|6.5|MON', TWO, SILENT],
  ['North field by the east gate\n1.5|2.5|3.5\n4.5|5.5|6.5', TWO, SILENT],
  ['"x"|"y"|"z"\n"1"|1.5|2.5|3.5\n"7"|4.5|5.5|6.5', TWO, SILENT],
  ['y|x|z\nfirst|2.5|1.5|3.5\nsecond|5.5|4.5|6.5', TWO, SILENT],
  ['x|y|z\n1|1.5|2.5|3.5\n2|4.5|5.5|6.5', TWO, /one cell short.*--columns/],
  ['"V1"|"V2"|"V3"\n"1"|1.5|2.5|3.5\n"2"|4.5|5.5|6.5', TWO, /read in order.*--columns/],
  ['""|"V1"|"V2"|"V3"\n"1"|1.5|2.5|3.5\n"2"|4.5|5.5|6.5', TWO, /read in order.*--columns/],
  ['""|0|1|2\n0|1.5|2.5|3.5\n1|4.5|5.5|6.5', TWO, /read as a header.*--columns/],
  ['0|1|2\n1.5|2.5|3.5\n4.5|5.5|6.5', TWO, /read as a header.*--columns/],
  ['1|2|3\n1.5|2.5|3.5\n4.5|5.5|6.5', [1, 2, 3, ...TWO], /read as a point.*--columns/],
  ['//X|Y|Z|R|G|B\n2\n1.5|2.5|3.5|10|20|30\n4.5|5.5|6.5|10|20|30', TWO, SILENT],
  ['x|y|z\n3\n1.5|2.5|3.5\n4.5|5.5|6.5', TWO, /count of 3 .* holds 2/],
  ['lat|lon|E|N|H\n47.1|8.5|1.5|2.5|3.5\n47.2|8.6|4.5|5.5|6.5', TWO, /more than one set.*--columns 3,4,5/],
  ['Survey|north field|east side\n1.5|2.5|3.5\n4.5|5.5|6.5', TWO, /^$|read in order/],
  ['my|garden|scan|points\n1.5|2.5|3.5|9\n4.5|5.5|6.5|8', TWO, /read in order.*--columns/],
  ['9|9|9\nx|y|z\n1.5|2.5|3.5\n4.5|5.5|6.5', TWO, /above its header.*--columns/],
  ['A1|1.5|2.5|3.5\nB2|4.5|5.5|6.5', TWO, SILENT],
  ['1.5|2.5|3.5|255|0|0\n4.5|5.5|6.5|0|9|0', TWO, SILENT],
  ['1.5|2.5|3.5|0.25\n4.5|5.5|6.5|0.75', TWO, /first three columns.*--columns/],
  ['1|2|3|255\n4|5|6|255\n7|8|9|255', [1, 2, 3, 4, 5, 6, 7, 8, 9], /first three columns.*--columns/],
  ['1|1.5|2.5\n2|4.5|5.5\n3|1.5|5.5', [1, 1.5, 2.5, 2, 4.5, 5.5, 3, 1.5, 5.5], /number the rows.*--columns/],
])('%j is read alike with every separator', async (table, wanted, warning) => {
  for (const text of withEverySeparator(table)) await expectRead(load(text), wanted, warning);
});

test.each([
  '1001|4100200.5|500100.25|12.5|FND\n1002|4100210.5|500110.25|13.5|MON',
  '1|10.5|20.5|1.5\n2|11.5|22.5|1.7\n4|12.5|21.5|1.9\n5|13.5|23.5|1.1',
  '907|10.5|20.5|0\n15|11.5|22.5|0\n3000|12.5|21.5|0',
  '12|10|20|1\n10|11|22|1\n11|10|21|2',
  '1.0|10.5|20.5|1.5\n2.0|11.5|22.5|1.7\n3.0|12.5|21.5|1.9',
  'CP1|10.5|20.5|1.5\n2|11.5|22.5|1.7\n3|12.5|21.5|1.9',
  '"5"|10.5|20.5|1.5\n"70"|11.5|22.5|1.7',
  '0|1|2|3\n7|10.5|20.5|1.5\n9|11.5|22.5|1.7',
  'id|a|b|c\n15|2|3|4',
  'E|N|Elevation|Height\n1|2|3|4',
])('%j is refused with every separator, and --columns reads it', async (table) => {
  for (const text of withEverySeparator(table)) {
    await expect(load(text)).rejects.toThrow('--columns');
    const { positions } = await load(text, { numbers: [3, 2, 4] });
    const [, y, x, z] = table.split('\n').at(-1).split('|').map(Number);
    expect([...positions.slice(-3)]).toEqual([x, y, z].map((value) => expect.closeTo(value, 5)));
  }
});

test('an integer grid is read, however long its rows are', async () => {
  for (const [width, height] of [
    [300, 2],
    [3, 3],
    [5, 1],
    [1, 5],
  ]) {
    const points = Array.from({ length: width * height }, (_, i) => [
      i % width,
      Math.floor(i / width),
      i % 7,
    ]);
    for (const rest of ['', ' 9', ' 255 0 0']) {
      const { positions } = await load(points.map((point) => point.join(' ') + rest).join('\n'));
      expect([...positions]).toEqual(points.flat());
    }
  }
});

test.each([
  ['2\nwater\n8 1.5 2.5 3.5\n1 4.5 5.5 6.5', SILENT],
  ['2\n\n8 1.5 2.5 3.5\n1 4.5 5.5 6.5\n', SILENT],
  ['2\n1 0.5 0.25 -76.4\n8 1.5 2.5 3.5\n1 4.5 5.5 6.5', SILENT],
  ['2\na "title, with x y z\nO 1.5 2.5 3.5\nH 4.5 5.5 6.5', SILENT],
  [
    '2\nLattice="5.4 0 0 0 5.4 0 0 0 5.4" Properties=species:S:1:pos:R:3\nO 1.5 2.5 3.5\nH 4.5 5.5 6.5',
    SILENT,
  ],
  ['2\nProperties=id:I:1:species:S:1:pos:R:3\n1 O 1.5 2.5 3.5\n2 H 4.5 5.5 6.5', SILENT],
  ['2\none\nO 1.5 2.5 3.5\nH 4.5 5.5 6.5\n2\ntwo\nO 0 0 0\nH 0 0 1', /more than one frame/],
  ['2\n\n8 1.5 2.5 3.5\n1 4.5 5.5 6.5\n\n1\n\n8 0 0 0', /more than one frame/],
  ['3\ncut short\nO 1.5 2.5 3.5\nH 4.5 5.5 6.5', /count of 3 .* holds 2/],
])('the molecule %j gives the atoms of its first frame', (text, warning) =>
  expectRead(load(text), TWO, warning),
);

test('a PTS file has a count before each scan, and whole numbers in it are no ids or elements', async () => {
  const text = '2\n1 2.5 3.5 -1000 97 59 38\n4 5.5 6.5 -1100 32 19 11\n1\n7 8.5 9.5 -900 1 2 3\n';
  await expectRead(loadModel('a.pts', new Blob([text])), [1, 2.5, 3.5, 4, 5.5, 6.5, 7, 8.5, 9.5], SILENT);
});

test.each(['a.txt', 'a.ASC', 'a.tsv', 'a.pts'])('a table may be named %s', (name) =>
  expectRead(loadModel(name, new Blob(['y\tx\tz\n2.5\t1.5\t3.5\n5.5\t4.5\t6.5'])), TWO, SILENT),
);

const WELLS = 'Wells\nwell|Down(m)|along|across|x\nA|3.5|2.5|1.5|0\nB|6.5|5.5|4.5|0';

test.each([
  { names: ['ACROSS', 'along', 'down'] },
  { names: ['across', 'along', 'Down (m)'] },
  { numbers: [4, 3, 2] },
])('the columns %j are read with no warning', async (columns) => {
  for (const text of withEverySeparator(WELLS)) await expectRead(load(text, columns), TWO, SILENT);
});

test.each([
  [WELLS, { names: ['across', 'along', 'up'] }, /no column called "up".* 1 "well", 2 "Down\(m\)", 3 "along"/],
  [WELLS, { names: ['across', 'along', 'well'] }, /no numbers in column 1 .* 1 "well"/],
  [WELLS, { names: ['across', 'along', 'ALONG'] }, /column 3 chosen twice/],
  [WELLS, { numbers: [2, 3, 6] }, /no column 6 .* 5 "x"/],
  ['1|2|3', { names: ['x', 'y', 'z'] }, /no header .* 1 "1", 2 "2", 3 "3"/],
])('bad choice %# gets an error that says why', async (table, columns, message) => {
  for (const text of withEverySeparator(table)) await expect(load(text, columns)).rejects.toThrow(message);
});
