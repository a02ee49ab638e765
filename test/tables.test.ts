import { expect, test } from 'vitest';
import { loadModel } from '../apps/models/load.ts';

const load = (content) => loadModel('a.csv', new Blob([content]));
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
  ['x,y,height\n1,2,3', [1, 2, 0], /no column called z/],
  ['1 2\n3 4', [1, 2, 0, 3, 4, 0], /only two columns/],
  ['east,north,up\n1,2,3', [1, 2, 3], /read in order/],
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
  ['id,east,north,up\n1,2,3,4', /4 columns of numbers, and the header on line 1/],
  ['1 5 5 5\n2 6 6 6\n3 7 7 7', /may number the rows/],
  ['1 2 3\n4 5 6\n7 8', /line 3 has nothing for z/],
  ['1 2\n4 5 6\n7 8 9', /line 1 has nothing for z/],
  ['x,y,z\n1,2,three', /line 2 has "three" for z/],
  ['x,y,z,note\n1,2,3,"open\n4,5,6,', /quote that opens on line 2/],
  ['<html>Not found</html>', /no rows of numbers/],
])('%j is refused with the reason', (text, message) => expect(load(text)).rejects.toThrow(message));
