// Stage 2: which boundaries a vertex is outside.
// #include "lens.wgsl"
// #include "transform.wgsl"

const BEHIND = 64u;
const INVALID = 128u;
const FIRST_PLANE = 256u;

// How far a vertex is inside each clip plane, in two columns of four.
alias Distances = mat2x4f;

fn clipCode(lens: Lens, p: Point, inside: Distances, withPlanes: bool) -> u32 {
  let clip = p.xyzw;
  let below = select(vec3u(), vec3u(1u, 4u, lens.lowZBit), clip.xyz < lens.low.xyz * clip.w);
  let above = select(vec3u(), vec3u(2u, 8u, lens.highZBit), clip.xyz > lens.high.xyz * clip.w);
  let faces = below | above;
  // A subnormal w is 0 to most GPUs, and has no reciprocal on the rest.
  var code = faces.x | faces.y | faces.z | select(0u, BEHIND, clip.w < LEAST_NORMAL);
  if withPlanes {
    let bits = FIRST_PLANE * vec4u(1u, 2u, 4u, 8u);
    let cut = select(vec4u(), bits, inside[0] < vec4f()) | select(vec4u(), 16u * bits, inside[1] < vec4f());
    code |= cut.x | cut.y | cut.z | cut.w;
  }
  return select(INVALID, code, p.fromFinite & isFinite(clip));
}

// A vertex that is behind the eye or invalid has no position after the divide.
fn placed(position: vec4f, code: u32) -> vec4f {
  return select(vec4f(), position, (code & (BEHIND | INVALID)) == 0u);
}
