// The test behind "is this point in this polygon".

// Whether an edge crosses the ray from the origin along +x. The answer is the same whichever way the edge runs, and a
// comparison of two products leaves a compiler nothing to fuse: so of two polygons that share it, exactly one is hit.
fn crossesRay(a: vec2f, b: vec2f) -> bool {
  let low = select(a, b, a.y > 0.0);
  let high = select(b, a, a.y > 0.0);
  return (low.y <= 0.0) & (high.y > 0.0) & (low.x * high.y > high.x * low.y);
}
