// What the compaction knows of a batch. It works on words of 32 primitives, so its scan is a thirty-second of the size.
// #include "../view/view.wgsl"

struct Word {
  visible: u32,
  crossing: u32, // Those of the visible that have a vertex outside.
  firstCrossing: u32, // Where they are in the list of crossings.
  offset: u32, // Where its first output goes, once the scan is done.
}

struct Crossing {
  primitiveInBatch: u32,
  pieces: u32,
  firstCodes: u32, // Of two corners, 16 bits each.
  lastCode: u32, // Above its 16 bits, whether the way that it faces is in doubt.
}

// Words claim their places here in any order. The outputs do not depend on it.
struct Crossings {
  claimed: atomic<u32>, // 0 between batches.
  count: u32,
  list: array<Crossing>,
}

@group(1) @binding(2) var<storage, read_write> masks: array<Word>;
@group(1) @binding(3) var<storage, read_write> crossings: Crossings;

// As firstTrailingBit, which some back ends spell out in a dozen steps. A power of two is exact as a float.
fn lowestBit(bits: u32) -> u32 {
  return ((bitcast<u32>(f32(bitcast<i32>(bits & (0u - bits)))) >> 23u) - 127u) & 31u;
}

fn bitsBelow(primitiveInBatch: u32) -> u32 {
  return (1u << (primitiveInBatch % 32u)) - 1u;
}

fn piecesOf(word: Word, bit: u32) -> u32 {
  return crossings.list[word.firstCrossing + countOneBits(word.crossing & bitsBelow(bit))].pieces;
}

// The outputs of those primitives of a word that `among` selects, which must be its lowest bits.
fn countIn(word: Word, among: u32, inPieces: bool) -> u32 {
  var count = countOneBits(word.visible & among);
  if inPieces {
    for (var k = 0u; k < countOneBits(word.crossing & among); k++) {
      count += crossings.list[word.firstCrossing + k].pieces - 1u;
    }
  }
  return count;
}

fn outputOf(word: Word, primitiveInBatch: u32, inPieces: bool) -> u32 {
  return word.offset + countIn(word, bitsBelow(primitiveInBatch), inPieces);
}

// The primitives of one thread: 1, a word's 32, or 1,024.
struct Share {
  firstWord: u32,
  words: u32, // A bit for each word that it must look at.
  bits: u32, // Its own bits of each.
}

// Where few words are in use, `masks` goes on with an entry for each 32 of them, from `firstSummary`, whose `visible`
// says which. Otherwise that is 0.
fn shareOf(thread: u32, span: u32, count: u32, firstSummary: u32) -> Share {
  let primitiveInBatch = thread * span;
  let words = (min(primitiveInBatch + span, count) + 31u) / 32u - primitiveInBatch / 32u;
  var share = Share(primitiveInBatch / 32u, 0xffffffffu >> (32u - words), select(0xffffffffu, 1u << (primitiveInBatch % 32u), span == 1u));
  if primitiveInBatch >= count {
    share.words = 0u;
  } else if firstSummary > 0u {
    share.words = masks[firstSummary + thread].visible;
  }
  return share;
}
