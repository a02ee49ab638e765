// One view, as every kernel receives it.
// #include "../stages/lens.wgsl"

override PLANES = false;

const THREADS = 128u; // The most that compatibility mode allows.

// In order of rarity: the CPU uploads only as far as a job reads.
struct View {
  lens: Lens,
  normalMatrix: mat3x4f,
  planes: array<mat4x4f, 2>, // A clip plane in each row, in MC. Unused rows are 0, which keeps everything.
  wide: array<vec4u, 24>,    // The composite and the two plane matrices again, as the bits of f64s.
}

@group(0) @binding(0) var<uniform> view: View;
