// Shares the visible primitives among the threads that write them out.
// #include "masks.wgsl"

override SPAN = 1u; // The seats of one thread: 1 on a real GPU, and a whole word on a software adapter.

struct Survivors {
  word: Word,
  firstSeat: u32,
  firstBit: u32,
  place: u32, // Of its first output, in the bound part of the output. Before that part, it wraps round.
}

fn survivorsOf(b: Batch, thread: u32) -> Survivors {
  let seat = thread * SPAN;
  if seat >= b.count {
    return Survivors();
  }
  let word = masks.words[seat / 32u];
  return Survivors(word, seat, 1u << (seat % 32u), outputOf(word, seat) - b.firstOutput);
}
