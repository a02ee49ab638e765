// Times contenders against each other. Each is checked before its time counts, and rounds are interleaved, so that
// whatever else the machine does falls on all alike.
import type { ReportRow, Role } from './report.ts';
import { median, spread } from './statistics.ts';
import type { Traffic } from './traffic.ts';

/** A runner may measure itself, in milliseconds, to leave out work that should not count. */
export interface Timing {
  /** This covers all the repeats. */
  time?: number;
  /** This covers all the repeats too, and comes from the GPU's timestamps. */
  gpuTime?: number;
}

/** A runner is a contender that has been set up, and is ready to be timed. */
export interface Runner {
  /** Does the work `repeats` times, and waits until it is done. */
  run(repeats: number): Promise<Timing | void> | void;
  /** Throws if the output of the last run is wrong. */
  check(): Promise<void> | void;
  dispose?(): void;
  traffic?: Traffic;
}

/** A contender is one way to do the work of a race. */
export interface Contender {
  name: string;
  role: Role;
  /** It reads and writes this many bytes for each element. With 0, the report gives no bandwidth. */
  bytes: number;
  /** One run covers this many elements. The default is the race's size. */
  count?: number;
  setUp(): Promise<Runner> | Runner;
}

export function asYardstick(contender: Contender): Contender {
  return { ...contender, role: 'yardstick' };
}

export function withFirstAsYardstick([first, ...rest]: Contender[]): Contender[] {
  return [asYardstick(first), ...rest];
}

/** A contender throws this when the machine lacks what it needs. Anything else that it throws ends the benchmark. */
export class Unavailable extends Error {}

export interface Race {
  case: string;
  size: number;
  contenders: Contender[];
  /** One timing covers this many runs, so that a small job is not lost in the clock's resolution. */
  repeats: number;
  rounds: number;
  /** A timing goes on, with as many repeats again, until it has lasted this many milliseconds. */
  minTime?: number;
}

/** An entrant is a contender in a race, with the milliseconds that one run took in each round so far. */
interface Entrant {
  contender: Contender;
  runner: Runner;
  times: number[];
  /** A round in which the GPU's time is not known has NaN. */
  gpuTimes: number[];
}

/** Gives the milliseconds of one run, by the wall clock and by the GPU's. */
async function timeRunner(runner: Runner, { repeats, minTime = 0 }: Race): Promise<Required<Timing>> {
  let time = 0;
  let gpuTime = 0;
  let runs = 0;
  do {
    const start = performance.now();
    const timing = await runner.run(repeats);
    time += timing?.time ?? performance.now() - start;
    gpuTime += timing?.gpuTime ?? NaN;
    runs += repeats;
  } while (time < minTime);
  return { time: time / runs, gpuTime: gpuTime / runs };
}

/** Times each entrant once. Each round starts one entrant later, so that none always follows the same one. */
async function runRound(entrants: Entrant[], round: number, race: Race): Promise<void> {
  const isWarmUp = round === 0;
  for (let i = 0; i < entrants.length; i++) {
    const { runner, times, gpuTimes } = entrants[(i + round) % entrants.length];
    const { time, gpuTime } = await timeRunner(runner, race);
    if (isWarmUp) continue;
    times.push(time);
    gpuTimes.push(gpuTime);
  }
}

function buildRow(race: Race, { contender, runner, times, gpuTimes }: Entrant): ReportRow {
  const count = contender.count ?? race.size;
  const milliseconds = median(times);
  const row: ReportRow = {
    case: race.case,
    size: race.size,
    contender: contender.name,
    role: contender.role,
    milliseconds,
    spread: spread(times),
    // The rounds that a coarse clock can measure are the slow ones, so a median of only those would be too high.
    gpuMilliseconds: gpuTimes.some(Number.isNaN) ? null : median(gpuTimes),
    perSecond: (1000 * count) / milliseconds,
    gigabytesPerSecond: (count * contender.bytes) / milliseconds / 1e6,
  };
  const { traffic } = runner;
  if (traffic) {
    row.dispatches = traffic.dispatches;
    row.workgroups = traffic.workgroups;
    row.bytesMoved = traffic.bytesMoved === undefined ? undefined : traffic.bytesMoved / count;
    row.leastBytes = traffic.leastBytes / count;
  }
  return row;
}

/** Lets the page draw its progress, and answer its user. */
export function yieldToPage(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

export async function runRace(race: Race, onProgress: (text: string) => void): Promise<ReportRow[]> {
  const entrants: Entrant[] = [];
  try {
    // Set up each contender, and check its output.
    for (const contender of race.contenders) {
      onProgress(`checking ${contender.name}`);
      await yieldToPage();
      try {
        const runner = await contender.setUp();
        entrants.push({ contender, runner, times: [], gpuTimes: [] });
        await runner.run(1);
        await runner.check();
      } catch (error) {
        if (!(error instanceof Unavailable)) {
          throw new Error(`${contender.name}: ${(error as Error).message}`, { cause: error });
        }
        onProgress(`left out ${contender.name}: ${error.message}`);
      }
    }

    // Warm up in round 0, and time the rest. The page gets a turn between rounds.
    for (let round = 0; round <= race.rounds; round++) {
      onProgress(round === 0 ? 'warming up' : `round ${round} of ${race.rounds}`);
      await runRound(entrants, round, race);
      await yieldToPage();
    }
  } finally {
    for (const { runner } of entrants) runner.dispose?.();
  }
  return entrants.map((entrant) => buildRow(race, entrant));
}
