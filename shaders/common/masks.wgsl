// What the compaction knows of a batch. It works on words of 32 primitives, so its scan is a thirty-second of the
// size and needs no barrier; and no workgroup ever waits for another.
// #include "view.wgsl"
// #include "batch.wgsl"

override PIECES = false; // Count the pieces of `clipped`, rather than the primitives of `visible`.

const FAN = 64u; // Each level of the scan sums this many of the level below.

struct Word {
  visible: u32,
  crossing: u32, // Those of the visible that have a vertex outside.
  firstCrossing: u32, // Where they are in the list of crossings.
  offset: u32,
}

struct Masks {
  totals: array<u32, 2>, // Of the batches so far: visible primitives, and pieces.
  top: array<u32, FAN>,
  middle: array<u32, FAN * FAN>,
  words: array<Word>,
}

struct Crossing {
  seat: u32,
  pieces: u32,
  firstCodes: u32, // Of two corners, 16 bits each.
  lastCode: u32,
}

// Words claim their places here in any order. The outputs do not depend on it.
struct Crossings {
  claimed: atomic<u32>, // 0 between batches.
  count: u32,
  list: array<Crossing>,
}

@group(1) @binding(2) var<storage, read_write> masks: Masks;
@group(1) @binding(3) var<storage, read_write> crossings: Crossings;

fn groupsOf(count: u32, size: u32) -> u32 {
  return (count + size - 1u) / size;
}

// The outputs of those primitives of a word that `among` selects, which must be its lowest bits.
fn countIn(word: Word, among: u32) -> u32 {
  var count = countOneBits(word.visible & among);
  if PIECES {
    for (var k = 0u; k < countOneBits(word.crossing & among); k++) {
      count += crossings.list[word.firstCrossing + k].pieces - 1u;
    }
  }
  return count;
}

fn bitsBelow(seat: u32) -> u32 {
  return (1u << (seat % 32u)) - 1u;
}

// Where the output of a primitive starts, once the scan is done.
fn outputOf(word: Word, seat: u32) -> u32 {
  let at = seat / 32u;
  return masks.top[at / (FAN * FAN)] + masks.middle[at / FAN] + word.offset + countIn(word, bitsBelow(seat));
}
