// Times contenders against each other. Each is checked before its time counts, and rounds are interleaved, so that
// whatever else the machine does falls on all alike.
import type { Row } from './report.ts';
import { median, spread } from './statistics.ts';
import type { Traffic } from './traffic.ts';

export interface Runner {
  /** Does the job `repeats` times, and waits until it is done. It may give its own timings, in milliseconds. */
  run(repeats: number): Promise<{ time?: number; gpuTime?: number } | void> | void;
  /** Throws if the output of the last run is wrong. */
  check(): Promise<void> | void;
  dispose?(): void;
  traffic?: Traffic;
}

export interface Contender {
  name: string;
  /** 'yardstick' marks the peer that a race's other times are measured against when two reports are compared. */
  role: 'ours' | 'peer' | 'yardstick';
  /** Read and written for each element. */
  bytes: number;
  /** The elements of one run, where that is not the race's size. */
  count?: number;
  setUp(): Promise<Runner> | Runner;
}

/** A contender throws this when the machine lacks what it needs. Anything else that it throws ends the benchmark. */
export class Unavailable extends Error {}

export interface Race {
  case: string;
  size: number;
  contenders: Contender[];
  /** Runs in one sample, so that a small job is not lost in the clock's grain. */
  repeats: number;
  rounds: number;
}

export async function runRace(race: Race, onProgress: (text: string) => void): Promise<Row[]> {
  const entrants: { contender: Contender; runner: Runner; times: number[]; gpuTimes: number[] }[] = [];
  try {
    for (const contender of race.contenders) {
      onProgress(`checking ${contender.name}`);
      try {
        const runner = await contender.setUp();
        entrants.push({ contender, runner, times: [], gpuTimes: [] });
        await runner.run(1);
        await runner.check();
      } catch (error) {
        if (!(error instanceof Unavailable))
          throw new Error(`${contender.name}: ${(error as Error).message}`, { cause: error });
        onProgress(`left out ${contender.name}: ${error.message}`);
      }
    }
    // Round 0 warms up. Each round starts one contender later, so that none always follows the same one.
    for (let round = 0; round <= race.rounds; round++) {
      onProgress(round ? `round ${round} of ${race.rounds}` : 'warming up');
      for (let i = 0; i < entrants.length; i++) {
        const { runner, times, gpuTimes } = entrants[(i + round) % entrants.length];
        const start = performance.now();
        const { time = performance.now() - start, gpuTime } = (await runner.run(race.repeats)) ?? {};
        if (round > 0) times.push(time / race.repeats);
        if (round > 0 && gpuTime) gpuTimes.push(gpuTime);
      }
      await new Promise((resolve) => setTimeout(resolve));
    }
  } finally {
    for (const { runner } of entrants) runner.dispose?.();
  }

  return entrants.map(
    ({ contender: { name, role, bytes, count = race.size }, runner: { traffic }, times, gpuTimes }) => {
      const milliseconds = median(times);
      return {
        case: race.case,
        size: race.size,
        contender: name,
        role,
        milliseconds,
        spread: spread(times),
        gpuMilliseconds: gpuTimes.length > 0 ? median(gpuTimes) : null,
        perSecond: (1000 * count) / milliseconds,
        gigabytesPerSecond: (count * bytes) / milliseconds / 1e6,
        ...(traffic && {
          dispatches: traffic.dispatches,
          workgroups: traffic.workgroups,
          bytesMoved: traffic.bytes && traffic.bytes / count,
          leastBytes: traffic.least / count,
        }),
      };
    },
  );
}
