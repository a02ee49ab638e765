// Primitive assembly. A batch is as many primitives as fit the bindings: part of one instance, or several whole ones.
// #include "indices.wgsl"

const STRIP = 1u; // A strip without indices. One with indices has been made a list.
const ASSEMBLED = 2u; // By strips.wgsl, so that only the GPU knows how many primitives there are.
const REPEATED = 4u; // There are instances.
const GATHERED = 8u; // Vertex data is bound corner by corner, not vertex by vertex.
const DROPS_BACK = 16u;
const DROPS_FRONT = 32u;
const CLOCKWISE = 64u; // The front's winding.

override TRAITS = 0u;

// Like a Format, it comes from overrides in a busy kernel, and from the uniform in one that serves every topology.
struct Topology {
  corners: u32,
  indexBytes: u32,
  traits: u32,
}

struct Batch {
  count: u32,
  firstInstance: u32,
  firstPrimitive: u32, // Within an instance.
  primitivesPerInstance: u32,
  verticesPerInstance: u32,
  firstIndex: u32, // Within its binding.
  firstVertex: u32, // The first output vertex that is bound.
  // The elements of the compacted output that are bound.
  firstOutput: u32,
  outputCount: u32,
  // How its masks are shared among the threads; see masks.wgsl.
  span: u32,
  firstSummary: u32,
  // With a spatial index: the primitives that it has in an instance, at first and now, and those in a leaf.
  indexed: u32,
  indexedNow: u32,
  perLeaf: u32,
  leaves: u32,
  // Its topology, and the format of its positions.
  corners: u32,
  indexBytes: u32,
  traits: u32,
  kind: u32,
  bytes: u32,
  components: u32,
  stride: u32,
  firstOwn: u32, // The first vertex of an instance whose position is bound, and its address in bytes.
  firstInput: u32,
  firstMatrix: u32, // The place of its first instance in the binding.
  // For `gather`: the vertices that are bound, and the words of each.
  vertexCount: u32,
  width: u32,
}

@group(1) @binding(0) var<uniform> batch: Batch;

fn ownTopology() -> Topology {
  return Topology(CORNERS, INDEX_BYTES, TRAITS);
}

fn has(t: Topology, traits: u32) -> bool {
  return (t.traits & traits) != 0u;
}

// A point or a line repeats its last corner.
struct Primitive {
  number: u32,
  instance: u32, // Counted from the batch's first.
  own: vec3u, // Its vertices, numbered within its instance.
  vertices: vec3u, // Numbered as in the outputs.
  places: vec3u, // In the bindings of the stages.
  exists: bool, // False with an index past the end.
}

// `primitiveInBatch` must be one that the batch has room for: WGSL lets a load past the end of a binding trap.
fn primitiveAt(b: Batch, t: Topology, primitiveInBatch: u32) -> Primitive {
  var instance = 0u;
  if has(t, REPEATED) { instance = primitiveInBatch / b.primitivesPerInstance; }
  let nth = primitiveInBatch - instance * b.primitivesPerInstance;
  let primitive = b.firstPrimitive + nth;
  var perInstance = b.primitivesPerInstance;
  if has(t, ASSEMBLED) { perInstance = indices[0]; }

  let corner = min(vec3u(0u, 1u, 2u), vec3u(t.corners - 1u));
  var own = t.corners * primitive + corner;
  if has(t, STRIP) {
    own = wound(primitive + corner, t.corners, primitive);
  } else if t.indexBytes > 0u {
    let at = b.firstIndex + t.corners * nth;
    own = vec3u(indexAt(at, t.indexBytes));
    if t.corners > 1u { own = vec3u(own.x, vec2u(indexAt(at + 1u, t.indexBytes))); }
    if t.corners > 2u { own.z = indexAt(at + 2u, t.indexBytes); }
  }
  let exists = (primitive < perInstance) & all(own < vec3u(b.verticesPerInstance));
  if t.indexBytes > 0u { own = select(vec3u(), own, exists); }
  let vertices = own + (b.firstInstance + instance) * b.verticesPerInstance;
  let places = select(vertices - b.firstVertex, t.corners * primitiveInBatch + corner, has(t, GATHERED));
  return Primitive((b.firstInstance + instance) * perInstance + primitive, instance, own, vertices, places, exists);
}

// The same for a loop that may run beyond the batch. There it gives the last one again, as one that does not exist.
fn primitiveOrLast(b: Batch, t: Topology, primitiveInBatch: u32) -> Primitive {
  var primitive = primitiveAt(b, t, min(primitiveInBatch, b.count - 1u));
  primitive.exists &= primitiveInBatch < b.count;
  return primitive;
}

// Where a primitive's corners are in the binding of the positions, in units of so many bytes.
fn addressesOf(b: Batch, t: Topology, primitive: Primitive, unit: u32) -> vec3u {
  return b.firstInput / unit + b.stride / unit * select(primitive.own - b.firstOwn, primitive.places, has(t, GATHERED));
}

// As in a render pipeline, a triangle with no area faces the back.
fn isDropped(t: Topology, turn: f32) -> bool {
  return has(t, select(DROPS_BACK, DROPS_FRONT, select(turn, -turn, has(t, CLOCKWISE)) > 0.0));
}

fn givenTopology(b: Batch) -> Topology {
  return Topology(b.corners, b.indexBytes, b.traits);
}

fn ownWeights(corner: u32) -> vec3f {
  return vec3f(vec3u(corner) == vec3u(0u, 1u, 2u));
}
