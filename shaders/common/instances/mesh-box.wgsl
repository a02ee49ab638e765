// The box that stands for a mesh when whole instances are culled.
// #include "../spatial/box.wgsl"

// It is in the mesh's own coordinates.
struct MeshBox {
  // These two are the halves of a Split.
  middleHigh: vec4f,
  middleLow: vec4f,
  half: vec4f, // Its half edges. No buffer holds a vec3, so there is a w, which is unused.
  hasBox: u32, // Without a box, no instance survives.
}

@group(1) @binding(4) var<uniform> meshBox: MeshBox;
