// A tower at three levels of detail, of 1,152, 168 and 40 triangles.
//
// All the detail is sunk into the walls, so every level has the same outline from every side. That matters, since a
// frame's occluders are drawn at the coarsest level: they must cover no more than the finer ones will.
import { type Box, cross, displacement, normalize } from 'clipspace';

export interface Mesh {
  /** Each vertex has an x, a y and a z. */
  positions: Float32Array<ArrayBuffer>;
  /** Each vertex has a normal. */
  normals: Float32Array<ArrayBuffer>;
  /** Each vertex has its column and row in its wall's grid of windows, and then the number of columns and of rows. */
  windows: Float32Array<ArrayBuffer>;
  /** These are triangles, anticlockwise from outside. */
  indices: Uint16Array<ArrayBuffer>;
}

export const TOWER_BOX: Box = { min: [-0.5, 0, -0.5], max: [0.5, 1, 0.5] };

/** A tower is a stack of square tiers. One with no columns has no windows. */
interface Tier {
  halfWidth: number;
  bottom: number;
  top: number;
  columns: number;
  rows: number;
}

const TIERS: Tier[] = [
  { halfWidth: 0.5, bottom: 0, top: 0.66, columns: 9, rows: 19 },
  { halfWidth: 0.4, bottom: 0.66, top: 0.9, columns: 8, rows: 9 },
  { halfWidth: 0.24, bottom: 0.9, top: 0.93, columns: 0, rows: 0 },
  { halfWidth: 0.012, bottom: 0.93, top: 1, columns: 0, rows: 0 },
];

/** A wall has a border of stone round its windows, of this width and this height. */
const BORDER_WIDTH = 0.05;
const BORDER_HEIGHT = 0.014;
/** The glass is this far behind the face of the wall. */
const RECESS = 0.02;
/** A pier or a ledge reaches this fraction of the way into the windows on each side of it. */
export const BAR_REACH = 0.17;

type Triple = [number, number, number];
/** A place on a wall is how far to the right of its middle, how high, and how far behind its face. */
type Place = [right: number, up: number, behind: number];

interface Quad {
  /** The corners go anticlockwise. */
  corners: Place[];
  /** Windows are painted on a quad that is glazed. */
  isGlazed?: boolean;
}

function listCorners(left: number, right: number, bottom: number, top: number, behind: number): Place[] {
  return [
    [left, bottom, behind],
    [right, bottom, behind],
    [right, top, behind],
    [left, top, behind],
  ];
}

/** Joins a rectangle to one inside or behind it, with a quad at the bottom, the right, the top and the left. */
function join(outer: Place[], inner: Place[]): Quad[] {
  return outer.map((_, corner) => {
    const next = (corner + 1) % 4;
    return { corners: [outer[corner], outer[next], inner[next], inner[corner]] };
  });
}

/** Finds the part of a tier's wall that has windows. */
function findOpening({ halfWidth, bottom, top, columns, rows }: Tier) {
  const right = halfWidth - BORDER_WIDTH;
  const sill = bottom + BORDER_HEIGHT;
  const lintel = top - BORDER_HEIGHT;
  const windowWidth = (2 * right) / Math.max(columns, 1);
  const windowHeight = (lintel - sill) / Math.max(rows, 1);
  return { left: -right, right, sill, lintel, windowWidth, windowHeight };
}

/** Builds the piers between a wall's columns of windows, and the ledges between its rows. */
function buildBars(tier: Tier): Quad[] {
  const { left, right, sill, lintel, windowWidth, windowHeight } = findOpening(tier);
  const quads: Quad[] = [];
  for (let column = 1; column < tier.columns; column++) {
    const from = left + windowWidth * (column - BAR_REACH);
    const to = left + windowWidth * (column + BAR_REACH);
    const face = listCorners(from, to, sill, lintel, 0);
    const [, rightSide, , leftSide] = join(listCorners(from, to, sill, lintel, RECESS), face);
    quads.push({ corners: face }, rightSide, leftSide);
  }
  for (let row = 1; row < tier.rows; row++) {
    const from = sill + windowHeight * (row - BAR_REACH);
    const to = sill + windowHeight * (row + BAR_REACH);
    const face = listCorners(left, right, from, to, RECESS / 2);
    const [underside, , topSide] = join(listCorners(left, right, from, to, RECESS), face);
    quads.push({ corners: face }, underside, topSide);
  }
  return quads;
}

/** Builds one wall of a tier. At level 2 it is flat, at level 1 its glass is sunk, and at level 0 it has bars too. */
function buildWall(tier: Tier, level: number): Quad[] {
  const outline = listCorners(-tier.halfWidth, tier.halfWidth, tier.bottom, tier.top, 0);
  if (level === 2 || tier.columns === 0) return [{ corners: outline, isGlazed: true }];

  const { left, right, sill, lintel } = findOpening(tier);
  const opening = listCorners(left, right, sill, lintel, 0);
  const glass = listCorners(left, right, sill, lintel, RECESS);
  const bars = level === 0 ? buildBars(tier) : [];
  return [...join(outline, opening), ...bars, ...join(opening, glass), { corners: glass, isGlazed: true }];
}

function buildRoof({ halfWidth, top }: Tier): Quad {
  const width = 2 * halfWidth;
  return {
    corners: [
      [-halfWidth, top, 0],
      [halfWidth, top, 0],
      [halfWidth, top, width],
      [-halfWidth, top, width],
    ],
  };
}

/** The four walls face these ways, in x and z. */
const FACINGS = [
  [0, 1],
  [1, 0],
  [0, -1],
  [-1, 0],
];

/** Builds the tower at a level of detail: 0, 1 or 2, of which 0 is the finest. */
export function buildTower(level: number): Mesh {
  const positions: number[] = [];
  const normals: number[] = [];
  const windows: number[] = [];
  const indices: number[] = [];

  function addQuad({ corners, isGlazed }: Quad, tier: Tier, [x, z]: number[]): void {
    const points = corners.map(([right, up, behind]): Triple => {
      const out = tier.halfWidth - behind;
      return [x * out + z * right, up, z * out - x * right];
    });
    const normal = normalize(cross(displacement(points[0], points[1]), displacement(points[0], points[2])));
    const { left, sill, windowWidth, windowHeight } = findOpening(tier);
    const grid = isGlazed ? [tier.columns, tier.rows] : [0, 0];

    const first = positions.length / 3;
    indices.push(first, first + 1, first + 2, first, first + 2, first + 3);
    positions.push(...points.flat());
    for (const [right, up] of corners) {
      normals.push(...normal);
      windows.push((right - left) / windowWidth, (up - sill) / windowHeight, ...grid);
    }
  }

  for (const tier of TIERS) {
    for (const facing of FACINGS) {
      for (const quad of buildWall(tier, level)) addQuad(quad, tier, facing);
    }
    addQuad(buildRoof(tier), tier, FACINGS[0]);
  }
  return {
    positions: new Float32Array(positions),
    normals: new Float32Array(normals),
    windows: new Float32Array(windows),
    indices: new Uint16Array(indices),
  };
}
