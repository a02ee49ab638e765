// The parts of a view that do not fit its uniform. Every kernel that reads one has the layout of all three.

// One of the two is in use. Compatibility mode lets a depth texture be loaded from only as floats.
@group(2) @binding(0) var depths: texture_2d<f32>;
@group(2) @binding(1) var sampledDepths: texture_multisampled_2d<f32>;
// The words of the region's grid, and then its corners.
@group(2) @binding(2) var<storage> region: array<u32>;
