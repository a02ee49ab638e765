// Stage 4: NPC to DC.
// #include "../common/view.wgsl"

fn viewport(stages: Stages, ndc: vec4f) -> vec4f {
  return vec4f(ndc.xyz * stages.scale.xyz + stages.offset.xyz, ndc.w);
}
