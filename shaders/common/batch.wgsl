// Primitive assembly. A batch is as many primitives as fit the bindings: part of one instance, or several whole ones.
// #include "indices.wgsl"

override STRIP = false; // A strip without indices. One with indices has been made a list.
override ASSEMBLED = false; // By strips.wgsl, so that only the GPU knows how many primitives there are.
override INSTANCED = false;
override GATHERED = false; // Vertex data is bound corner by corner, not vertex by vertex.

struct Batch {
  count: u32,
  firstInstance: u32,
  firstPrimitive: u32, // Within an instance.
  primitivesPerInstance: u32,
  verticesPerInstance: u32,
  firstIndex: u32, // Within its binding.
  // The output vertices that are bound.
  firstVertex: u32,
  vertexCount: u32,
  // The elements of the compacted output that are bound.
  firstOutput: u32,
  outputCount: u32,
}

@group(1) @binding(0) var<uniform> batch: Batch;

// A point or a line repeats its last corner.
struct Primitive {
  number: u32,
  vertices: vec3u, // Numbered as in the outputs.
  places: vec3u, // In the bindings of vertex data.
  exists: bool, // False with an index past the end.
}

fn primitiveAt(b: Batch, seat: u32) -> Primitive {
  var instance = b.firstInstance;
  var nth = seat;
  if INSTANCED {
    instance += seat / b.primitivesPerInstance;
    nth = seat % b.primitivesPerInstance;
  }
  let primitive = b.firstPrimitive + nth;
  var perInstance = b.primitivesPerInstance;
  if ASSEMBLED {
    perInstance = indices[0];
  }

  let corner = min(vec3u(0u, 1u, 2u), vec3u(CORNERS - 1u));
  var vertices = CORNERS * primitive + corner;
  if STRIP {
    vertices = wound(primitive + corner, primitive);
  } else if INDEX_BYTES > 0u {
    let at = b.firstIndex + CORNERS * nth;
    vertices = vec3u(indexAt(at));
    if CORNERS > 1u { vertices = vec3u(vertices.x, vec2u(indexAt(at + 1u))); }
    if CORNERS > 2u { vertices.z = indexAt(at + 2u); }
  }
  let exists = (primitive < perInstance) & all(vertices < vec3u(b.verticesPerInstance));
  vertices += instance * b.verticesPerInstance;
  let places = select(vertices - b.firstVertex, CORNERS * seat + corner, GATHERED);
  return Primitive(instance * perInstance + primitive, vertices, places, exists);
}
