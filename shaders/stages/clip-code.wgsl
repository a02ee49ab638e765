// Stage 2: which boundaries a vertex is outside.
// #include "lens.wgsl"
// #include "transform.wgsl"

const BEHIND = 64u;
const INVALID = 128u;
const FIRST_PLANE = 256u;

// The bits of four clip planes, the first of which has the bit `first`, given how far inside each a vertex is.
fn planeCode(inside: vec4f, first: u32) -> u32 {
  let bits = select(vec4u(), first * vec4u(1u, 2u, 4u, 8u), inside < vec4f());
  return bits.x | bits.y | bits.z | bits.w;
}

// `planeBits` has the bits of the clip planes that the vertex is outside.
fn clipCode(lens: Lens, p: Point, planeBits: u32) -> u32 {
  let clip = p.xyzw;
  let below = select(vec3u(), vec3u(1u, 4u, lens.lowZBit), clip.xyz < lens.low.xyz * clip.w);
  let above = select(vec3u(), vec3u(2u, 8u, lens.highZBit), clip.xyz > lens.high.xyz * clip.w);
  let faces = below | above;
  // A subnormal w is 0 to most GPUs, and has no reciprocal on the rest.
  let code = faces.x | faces.y | faces.z | select(0u, BEHIND, clip.w < LEAST_NORMAL) | planeBits;
  return select(INVALID, code, p.fromFinite & isFinite(clip));
}

// A vertex that is behind the eye or invalid has no position after the divide.
fn placed(position: vec4f, code: u32) -> vec4f {
  return select(vec4f(), position, (code & (BEHIND | INVALID)) == 0u);
}

// The sides of an extent of NPC that a vertex is outside, in the four bits above a clip code's 16. The extent is the
// least x and y, and then the greatest.
fn focusCode(focus: vec4f, clip: vec4f) -> u32 {
  let below = clip.xy < focus.xy * clip.w;
  let above = clip.xy > focus.zw * clip.w;
  let bits = select(vec4u(), vec4u(1u, 2u, 4u, 8u), vec4(below, above));
  return (bits.x | bits.y | bits.z | bits.w) << 16u;
}

// Whether a primitive whose vertices have these codes survives the cull: no boundary has them all outside, and none
// of them is invalid.
fn isVisible(codes: vec3u) -> bool {
  let inAll = codes.x & codes.y & codes.z;
  let inAny = codes.x | codes.y | codes.z;
  return (inAll | (inAny & INVALID)) == 0u;
}
