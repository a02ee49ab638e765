// Builds a depth pyramid from the view's depth image, with a dispatch for each level and a thread for each cell.
// #include "../common/picking/occluder.wgsl"
// #include "../common/instances/pyramid-levels.wgsl"

struct Reduction {
  level: u32, // The number of the level to write.
}

@group(1) @binding(0) var<uniform> reduction: Reduction;
@group(1) @binding(1) var<storage, read_write> pyramid: array<u32>;

fn imageSize() -> vec2u {
  return vec2u(view.occluder.width, view.occluder.height);
}

// A NaN hides nothing. `max` might pass it by, and a compiler may assume that there is none, so its bits are tested.
fn hidingDistance(value: f32) -> f32 {
  let isNan = (bitcast<u32>(value) & 0x7fffffffu) > 0x7f800000u;
  return select(min(sampleDistance(value), FURTHEST), FURTHEST, isNan);
}

// Reads the furthest of a texel's samples.
fn readFurthest(texel: vec2u, samples: u32) -> f32 {
  if samples == 1u {
    return hidingDistance(textureLoad(depths, texel, 0).x);
  }
  var furthest = -FURTHEST;
  for (var i = 0u; i < samples; i++) {
    furthest = max(furthest, hidingDistance(textureLoad(sampledDepths, texel, i32(i)).x));
  }
  return furthest;
}

// Writes level 0.
@compute @workgroup_size(THREADS)
fn reduceImage(@builtin(global_invocation_id) id: vec3u) {
  let lastTexel = imageSize() - 1u;
  let level = firstLevel(imageSize());
  let isInLevel = id.x < level.size.x;
  let samples = select(0u, view.occluder.samples, isInLevel);
  let isFlipped = view.occluder.flipY == 1u;

  var furthest = -FURTHEST;
  for (var k = 0u; k < CELL_TEXELS * CELL_TEXELS; k++) {
    let texel = min(CELL_TEXELS * id.xy + vec2u(k % CELL_TEXELS, k / CELL_TEXELS), lastTexel);
    let row = select(texel.y, lastTexel.y - texel.y, isFlipped);
    furthest = max(furthest, readFurthest(vec2u(texel.x, row), samples));
  }
  if isInLevel { pyramid[cellAddress(level, id.xy)] = packCell(furthest); }
}

// Writes a later level, from the one before it.
@compute @workgroup_size(THREADS)
fn reduceLevel(@builtin(global_invocation_id) id: vec3u) {
  var source = firstLevel(imageSize());
  for (var k = 1u; k < reduction.level; k++) {
    source = nextLevel(source);
  }
  let level = nextLevel(source);
  if id.x >= level.size.x {
    return;
  }

  var furthest = -FURTHEST;
  for (var k = 0u; k < 4u; k++) {
    let cell = min(2u * id.xy + vec2u(k % 2u, k / 2u), source.size - 1u);
    furthest = max(furthest, unpackCell(pyramid[cellAddress(source, cell)]));
  }
  pyramid[cellAddress(level, id.xy)] = packCell(furthest);
}
