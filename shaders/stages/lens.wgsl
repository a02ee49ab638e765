// A view, reduced to the numbers that the stages compute with. A convention is only numbers here.

// No buffer holds a vec3, which WebKit would repack, so these four have a w that is unused.
struct Lens {
  composite: mat4x4f, // MC to HNPC.
  low: vec4f,         // The box of NPC to clip to.
  high: vec4f,
  scale: vec4f,       // window = ndc * scale + offset.
  offset: vec4f,
  lowZBit: u32,       // NEAR or FAR.
  highZBit: u32,
  planeCount: u32,
}
