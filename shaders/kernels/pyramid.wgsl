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

// Finds where a texel of a cell is stored. Beyond the image, its edge goes on.
fn storedTexel(cell: vec2u, x: u32, y: u32) -> vec2u {
  let last = imageSize() - 1u;
  let texel = min(CELL_TEXELS * cell + vec2u(x, y), last);
  return vec2u(texel.x, select(texel.y, last.y - texel.y, view.occluder.flipY == 1u));
}

// A row's four loads are written out, which halves the kernel's time on SwiftShader.
fn furthestTexel(cell: vec2u) -> f32 {
  var furthest = -FURTHEST;
  for (var y = 0u; y < CELL_TEXELS; y++) {
    furthest = max(furthest, hidingDistance(textureLoad(depths, storedTexel(cell, 0u, y), 0).x));
    furthest = max(furthest, hidingDistance(textureLoad(depths, storedTexel(cell, 1u, y), 0).x));
    furthest = max(furthest, hidingDistance(textureLoad(depths, storedTexel(cell, 2u, y), 0).x));
    furthest = max(furthest, hidingDistance(textureLoad(depths, storedTexel(cell, 3u, y), 0).x));
  }
  return furthest;
}

fn furthestSample(cell: vec2u) -> f32 {
  var furthest = -FURTHEST;
  for (var k = 0u; k < CELL_TEXELS * CELL_TEXELS; k++) {
    let texel = storedTexel(cell, k % CELL_TEXELS, k / CELL_TEXELS);
    for (var i = 0u; i < view.occluder.samples; i++) {
      furthest = max(furthest, hidingDistance(textureLoad(sampledDepths, texel, i32(i)).x));
    }
  }
  return furthest;
}

// Writes level 0.
@compute @workgroup_size(THREADS)
fn reduceImage(@builtin(global_invocation_id) id: vec3u) {
  let level = firstLevel(imageSize());
  let samples = select(0u, view.occluder.samples, id.x < level.size.x);
  if samples == 1u {
    pyramid[cellAddress(level, id.xy)] = packCell(furthestTexel(id.xy));
  } else if samples > 1u {
    pyramid[cellAddress(level, id.xy)] = packCell(furthestSample(id.xy));
  }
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
