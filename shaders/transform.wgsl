// Stage 1: MC to HNPC.
// #include "finite.wgsl"

fn transform(m: mat4x4f, position: vec4f) -> vec4f {
  return inheritFault(m * position, position);
}
