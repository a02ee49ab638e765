// Atomics take only integers, so a float becomes a key that sorts as it does.
// #include "float-bits.wgsl"

// A positive float gains the top bit. A negative one has all its bits flipped, since a larger size must sort lower.
fn toKey(v: vec3f) -> vec3u {
  let bits = bitcast<vec3u>(v);
  let top = vec3u(SIGN_BIT);
  return select(bits | top, ~bits, bits >= top);
}

fn fromKey(key: vec3u) -> vec3f {
  let top = vec3u(SIGN_BIT);
  return bitcast<vec3f>(select(~key, key ^ top, key >= top));
}
