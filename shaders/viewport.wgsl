// Stage 4: NPC to DC.
// #include "clip-code.wgsl"

fn viewport(stages: Stages, ndc: vec4f, code: u32) -> vec4f {
  return vec4f(select(vec3f(), ndc.xyz * stages.scale + stages.offset, isPlaced(code)), ndc.w);
}
