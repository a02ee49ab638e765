// One view, as every kernel receives it. A convention is only numbers here.

const THREADS = 128u; // The most that compatibility mode allows.

// No buffer holds a vec3, which WebKit would repack. The w of these four is unused.
struct Stages {
  composite: mat4x4f, // MC to HNPC.
  low: vec4f,         // The box of NPC to clip to.
  high: vec4f,
  scale: vec4f,       // window = ndc * scale + offset.
  offset: vec4f,
  lowZBit: u32,       // NEAR or FAR.
  highZBit: u32,
  pending: u32,       // 1 until the commands that read this have run; see view-ring.ts.
}

// In order of rarity: the CPU uploads only as far as a job reads.
struct View {
  stages: Stages,
  normalMatrix: mat3x4f,
  planes: array<mat4x4f, 2>, // A clip plane in each row, in MC. Unused rows are 0, which keeps everything.
  wide: array<vec4u, 24>,    // The composite and the two plane matrices again, as the bits of f64s.
}

@group(0) @binding(0) var<uniform> view: View;
