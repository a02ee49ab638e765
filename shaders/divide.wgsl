// Stage 3: HNPC to NPC, keeping 1/w.
// #include "clip-code.wgsl"

fn divide(clip: vec4f, code: u32) -> vec4f {
  let reciprocal = 1.0 / clip.w;
  return select(vec4f(), vec4f(clip.xyz * reciprocal, reciprocal), isPlaced(code));
}
