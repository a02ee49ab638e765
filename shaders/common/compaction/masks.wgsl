// What the compaction knows of a batch. It works on words of 32 primitives, so its scan is a thirty-second of the size.
// #include "../view/view.wgsl"
// #include "bits.wgsl"

// What is known of 32 consecutive primitives.
struct MaskWord {
  visible: u32, // A bit for each that survives.
  crossing: u32, // A bit for each survivor that has a vertex outside.
  firstCrossing: u32, // Where those start in the list of crossings.
  offset: u32, // Where the first survivor's output goes, once the scan is done.
}

// A primitive that has to be clipped.
struct Crossing {
  primitiveInBatch: u32,
  pieces: u32,
  // Four values of 16 bits each, which only the next three functions pack and unpack. That keeps it to 16 bytes.
  packedLow: u32,
  packedHigh: u32,
}

fn packCrossing(primitiveInBatch: u32, clipCodes: vec3u, isUncertain: bool) -> Crossing {
  let low = clipCodes.x | (clipCodes.y << 16u);
  let high = clipCodes.z | (u32(isUncertain) << 16u);
  return Crossing(primitiveInBatch, 0u, low, high);
}

fn cornerCodes(crossing: Crossing) -> vec3u {
  return vec3u(crossing.packedLow & 0xffffu, crossing.packedLow >> 16u, crossing.packedHigh & 0xffffu);
}

// Whether its corners could not say which way it faces.
fn isFacingUncertain(crossing: Crossing) -> bool {
  return crossing.packedHigh > 0xffffu;
}

// Words claim their places here in any order. The outputs do not depend on it.
struct Crossings {
  claimed: atomic<u32>, // size.wgsl moves this to `count`, so it is 0 between batches.
  count: u32,
  list: array<Crossing>,
}

@group(1) @binding(2) var<storage, read_write> masks: array<MaskWord>;
@group(1) @binding(3) var<storage, read_write> crossings: Crossings;

// A word with no crossings.
fn plainWord(visible: u32) -> MaskWord {
  return MaskWord(visible, 0u, 0u, 0u);
}

// ---- Counting outputs

// An output has an element for each piece that clipping leaves, or for each primitive that survives.
const IN_PIECES = true;
const IN_PRIMITIVES = false;

// How many pieces clipping left of one of a word's crossings.
fn crossingPieces(word: MaskWord, primitiveInBatch: u32) -> u32 {
  let earlier = countOneBits(word.crossing & bitsBelow(primitiveInBatch));
  return crossings.list[word.firstCrossing + earlier].pieces;
}

// Counts the outputs of those primitives of a word that `among` selects, which must be its lowest bits.
fn countOutputs(word: MaskWord, among: u32, inPieces: bool) -> u32 {
  var count = countOneBits(word.visible & among);
  if inPieces {
    // Each crossing has been counted as one piece already.
    for (var k = 0u; k < countOneBits(word.crossing & among); k++) {
      count += crossings.list[word.firstCrossing + k].pieces - 1u;
    }
  }
  return count;
}

// Where a primitive's first output goes in the whole list.
//
// A writer subtracts `Batch.firstOutput` from it. A place before the part that is bound then wraps round, so one test
// against `Batch.outputCount` guards both ends.
fn outputPlace(word: MaskWord, primitiveInBatch: u32, inPieces: bool) -> u32 {
  return word.offset + countOutputs(word, bitsBelow(primitiveInBatch), inPieces);
}

// ---- Sharing the words among threads

// Reads an entry of the summary, which `hasSummary` describes.
fn wordsInUse(firstSummary: u32, entry: u32) -> u32 {
  return masks[firstSummary + entry].visible;
}

// The primitives of one thread.
struct Share {
  firstWord: u32,
  words: u32, // A bit for each word that it must look at, from that one on.
  bits: u32, // The bits of each that are its own.
}

// Each thread has `span` of the `count` primitives: 1, some whole words, or the 1,024 of an entry of the summary.
fn threadShare(thread: u32, span: u32, count: u32, firstSummary: u32) -> Share {
  let first = thread * span;
  let end = min(first + span, count);
  let firstWord = first / MASK_BITS;
  let endWord = (end + MASK_BITS - 1u) / MASK_BITS;
  let bits = select(ALL_BITS, 1u << (first % MASK_BITS), span == 1u);
  var share = Share(firstWord, firstBits(endWord - firstWord), bits);
  if first >= count {
    share.words = 0u;
  } else if hasSummary(firstSummary) {
    share.words = wordsInUse(firstSummary, thread);
  }
  return share;
}
