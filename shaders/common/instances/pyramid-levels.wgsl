// The layout of a depth pyramid, which src/gpu/plan/pyramid.ts works out too.
//
// A cell of level 0 stands for 4 by 4 texels of a depth image, and a cell of any other level for 2 by 2 of the level
// before. A cell holds the furthest distance under it. At an odd edge, the last cell has fewer under it, so none is
// ever left out. The levels lie one after another in a buffer, each row by row from DC y = 0.
// #include "../picking/distance.wgsl"

const CELL_TEXELS = 4u;

// A test reads at most this many cells, and so the last level is the first that has no more.
const MAX_CELLS = 32u;

struct Level {
  size: vec2u, // Its columns and its rows.
  start: u32,
}

fn firstLevel(imageSize: vec2u) -> Level {
  return Level((imageSize + CELL_TEXELS - 1u) / CELL_TEXELS, 0u);
}

fn nextLevel(level: Level) -> Level {
  return Level((level.size + 1u) / 2u, level.start + level.size.x * level.size.y);
}

fn cellAddress(level: Level, cell: vec2u) -> u32 {
  return level.start + cell.y * level.size.x + cell.x;
}

// A word of 0 stands for the furthest distance, so a pyramid whose commands never ran hides nothing.
fn packCell(furthest: f32) -> u32 {
  return bitcast<u32>(furthest) ^ bitcast<u32>(FURTHEST);
}

fn unpackCell(word: u32) -> f32 {
  return bitcast<f32>(word ^ bitcast<u32>(FURTHEST));
}
