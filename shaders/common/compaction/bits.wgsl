// A u32 as a set of up to 32 things. This loop visits the members, lowest first:
//
//   for (var left = bits; left != 0u; left = dropLowest(left)) { ... lowestBit(left) ... }

const MASK_BITS = 32u;
const ALL_BITS = 0xffffffffu;

fn hasBit(bits: u32, i: u32) -> bool {
  return ((bits >> i) & 1u) == 1u;
}

fn dropLowest(bits: u32) -> u32 {
  return bits & (bits - 1u);
}

fn keepLowest(bits: u32) -> u32 {
  return bits & (0u - bits);
}

// As firstTrailingBit, which some back ends spell out in a dozen steps. A power of two is exact as a float, so the
// float's exponent is the answer.
fn lowestBit(bits: u32) -> u32 {
  let power = f32(bitcast<i32>(keepLowest(bits)));
  return ((bitcast<u32>(power) >> 23u) - 127u) & 31u;
}

// A mask of the lowest `count` bits, for a count from 1 to 32.
fn firstBits(count: u32) -> u32 {
  return ALL_BITS >> (MASK_BITS - count);
}

// A mask of the bits that come before a primitive's in its word.
fn bitsBelow(primitive: u32) -> u32 {
  return (1u << (primitive % MASK_BITS)) - 1u;
}

// Where few words are in use, a batch's masks go on with a summary, from `firstSummary`. It has an entry for each 32
// words, with a bit for each that is in use. The words themselves start at 0, so a summary cannot.
fn hasSummary(firstSummary: u32) -> bool {
  return firstSummary > 0u;
}
