// Stage 3: HNPC to NPC, keeping 1/w.

fn divide(clip: vec4f) -> vec4f {
  let reciprocal = 1.0 / clip.w;
  return vec4f(clip.xyz * reciprocal, reciprocal);
}
