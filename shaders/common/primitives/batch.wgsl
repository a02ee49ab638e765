// Primitive assembly. A batch is as many primitives as fit the bindings: part of one instance, or several whole ones.
// #include "indices.wgsl"

// The traits of a topology, which are bits. src/gpu/plan/assembly.ts has the same.
const STRIP = 1u; // It is a strip without indices. One with indices has been made a list.
const ASSEMBLED = 2u; // strips.wgsl made the list, so only the GPU knows how many primitives there are.
const REPEATED = 4u; // There are instances.
const GATHERED = 8u; // Vertex data is bound corner by corner, not vertex by vertex.
const DROPS_BACK = 16u;
const DROPS_FRONT = 32u;
const CLOCKWISE = 64u; // A front face's corners run clockwise.

override TRAITS = 0u;

// Like a Format, it comes from overrides in a busy kernel, and from the uniform in one that serves every topology.
struct Topology {
  corners: u32,
  indexBytes: u32,
  traits: u32,
}

// The uniform of every kernel that works on primitives. A field that a step does not set is 0.
//
// A kernel copies it to a local, `b`, and passes that about: software adapters would read the uniform at every use.
struct Batch {
  // Which primitives it has.
  count: u32,
  firstInstance: u32,
  firstPrimitive: u32, // It is numbered within an instance.
  primitivesPerInstance: u32,
  verticesPerInstance: u32,
  firstIndex: u32, // Where its indices start in their binding.
  firstVertex: u32, // The first output vertex that is bound.

  // The elements of the compacted output that are bound.
  firstOutput: u32,
  outputCount: u32,

  // Whether this is the later dispatch of a kernel that runs twice.
  isSecondPass: u32,

  // How its masks are shared among the threads; see masks.wgsl.
  span: u32,
  firstSummary: u32,

  // Its spatial index; see leaves.wgsl.
  indexed: u32, // The primitives of an instance that the index was built for.
  liveIndexedCount: u32, // Those of them that the mesh still has.
  perLeaf: u32,
  leaves: u32,
  threadsPerLeaf: u32, // The threads of `markLeaves` that share a leaf.

  // Its Topology.
  corners: u32,
  indexBytes: u32,
  traits: u32,

  // The Format of its positions, and where they are.
  kind: u32,
  bytes: u32,
  components: u32,
  stride: u32, // It is counted in bytes.
  firstBoundVertex: u32, // The first vertex whose position is bound, numbered within an instance.
  firstInput: u32, // That vertex's address, in bytes.
  firstMatrix: u32, // The place of its first instance in the binding.

  // For `gather`: the vertices that are bound, and the words of each.
  vertexCount: u32,
  width: u32,
}

@group(1) @binding(0) var<uniform> batch: Batch;

fn isFirstBatch(b: Batch) -> bool {
  return b.firstInstance + b.firstPrimitive == 0u;
}

// The topology that the kernel was compiled for.
fn kernelTopology() -> Topology {
  return Topology(CORNERS, INDEX_BYTES, TRAITS);
}

// The same, for a kernel that serves every topology.
fn batchTopology(b: Batch) -> Topology {
  return Topology(b.corners, b.indexBytes, b.traits);
}

// Whether a topology has any of these traits.
fn has(t: Topology, traits: u32) -> bool {
  return (t.traits & traits) != 0u;
}

// Each vec3u here has a number for each corner. A point or a line repeats its last corner.
struct Primitive {
  number: u32, // Its number in the outputs.
  instance: u32, // It is counted from the batch's first.
  inInstance: vec3u, // Its vertices, numbered within its instance.
  vertices: vec3u, // The same, numbered as in the outputs.
  places: vec3u, // Where they are in the bindings of the stages.
  exists: bool, // It does not if one of its indices is past the end.
}

fn readIndices(first: u32, t: Topology) -> vec3u {
  var vertices = vec3u(indexAt(first, t.indexBytes));
  if t.corners > 1u { vertices = vec3u(vertices.x, vec2u(indexAt(first + 1u, t.indexBytes))); }
  if t.corners > 2u { vertices.z = indexAt(first + 2u, t.indexBytes); }
  return vertices;
}

// `primitiveInBatch` must be one that the batch has space for: WGSL lets a load past the end of a binding trap.
fn primitiveAt(b: Batch, t: Topology, primitiveInBatch: u32) -> Primitive {
  // Find its instance, and its number within that.
  var instance = 0u;
  if has(t, REPEATED) { instance = primitiveInBatch / b.primitivesPerInstance; }
  let inTile = primitiveInBatch - instance * b.primitivesPerInstance;
  let primitive = b.firstPrimitive + inTile;
  var perInstance = b.primitivesPerInstance;
  if has(t, ASSEMBLED) { perInstance = indices[0]; }

  // Find its vertices.
  let corner = min(vec3u(0u, 1u, 2u), vec3u(t.corners - 1u));
  var inInstance = t.corners * primitive + corner;
  if has(t, STRIP) {
    inInstance = keepWinding(primitive + corner, t.corners, primitive);
  } else if t.indexBytes > 0u {
    inInstance = readIndices(b.firstIndex + t.corners * inTile, t);
  }
  let exists = (primitive < perInstance) & all(inInstance < vec3u(b.verticesPerInstance));
  // An index past the end becomes 0, so that a load through it is safe.
  if t.indexBytes > 0u { inInstance = select(vec3u(), inInstance, exists); }

  // Number them through all the instances.
  let instanceInJob = b.firstInstance + instance;
  let vertices = inInstance + instanceInJob * b.verticesPerInstance;
  let places = select(vertices - b.firstVertex, t.corners * primitiveInBatch + corner, has(t, GATHERED));
  return Primitive(instanceInJob * perInstance + primitive, instance, inInstance, vertices, places, exists);
}

// The same for a loop that may run beyond the batch. There it gives the last one again, as one that does not exist.
fn primitiveOrLast(b: Batch, t: Topology, primitiveInBatch: u32) -> Primitive {
  var primitive = primitiveAt(b, t, min(primitiveInBatch, b.count - 1u));
  primitive.exists &= primitiveInBatch < b.count;
  return primitive;
}

// Where a primitive's corners are in the binding of the positions, counted in units of `unit` bytes.
fn cornerAddresses(b: Batch, t: Topology, primitive: Primitive, unit: u32) -> vec3u {
  let elements = select(primitive.inInstance - b.firstBoundVertex, primitive.places, has(t, GATHERED));
  return b.firstInput / unit + b.stride / unit * elements;
}

// Whether `cullMode` drops a triangle, whose `winding` is above 0 where its corners run anticlockwise in NPC. As in a
// render pipeline, a triangle with no area faces the back.
fn isCulled(t: Topology, winding: f32) -> bool {
  let isFront = select(winding, -winding, has(t, CLOCKWISE)) > 0.0;
  return has(t, select(DROPS_BACK, DROPS_FRONT, isFront));
}

// The barycentric weights of one of a primitive's own corners.
fn vertexWeights(corner: u32) -> vec3f {
  return vec3f(vec3u(corner) == vec3u(0u, 1u, 2u));
}
