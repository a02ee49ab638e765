// Atomics take only integers, so a float becomes a key that sorts as it does.

const SIGN = vec3u(0x80000000u);

fn toKey(v: vec3f) -> vec3u {
  let bits = bitcast<vec3u>(v);
  return select(bits | SIGN, ~bits, bits >= SIGN);
}

fn fromKey(key: vec3u) -> vec3f {
  return bitcast<vec3f>(select(~key, key ^ SIGN, key >= SIGN));
}
