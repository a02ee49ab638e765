// Stage 4: NPC to DC.
// #include "lens.wgsl"

fn viewport(lens: Lens, ndc: vec4f) -> vec4f {
  return vec4f(ndc.xyz * lens.scale.xyz + lens.offset.xyz, ndc.w);
}
