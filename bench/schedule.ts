// Turns the options of a run into its list of races. This file loads in Node as well as in a page.
import { type CaseName, type CasePlan, PLAN } from './plan.ts';

const ELEMENTS_PER_TIMING = 1e6;
const MAX_REPEATS = 100;

export interface BenchmarkOptions {
  cases: CaseName[];
  /** These replace the sizes in the plan, for every case that does not name a unit. */
  sizes?: number[];
  /** This replaces the number of rounds in the plan. */
  rounds?: number;
}

export interface ScheduledRace {
  case: CaseName;
  size: number;
  repeats: number;
  rounds: number;
}

function defaultRepeats(name: CaseName, size: number): number {
  const repeats = Math.ceil(ELEMENTS_PER_TIMING / size);
  // A small run on the CPU is so short that the limit would leave too little to time.
  return name === 'cpu' ? repeats : Math.min(repeats, MAX_REPEATS);
}

export function scheduleRaces(options: BenchmarkOptions): ScheduledRace[] {
  const races: ScheduledRace[] = [];
  for (const name of options.cases) {
    const plan: CasePlan = PLAN[name];
    const sizes = options.sizes && !plan.unit ? options.sizes : plan.sizes;
    const rounds = options.rounds ?? plan.rounds;
    for (const size of sizes) {
      const repeats = plan.repeats ?? defaultRepeats(name, size);
      races.push({ case: name, size, repeats, rounds });
    }
  }
  return races;
}

/** Lists the cases that can run, with the other libraries or without them. */
export function listCases(hasLibraries: boolean): CaseName[] {
  const names = Object.keys(PLAN) as CaseName[];
  return names.filter((name) => hasLibraries || !(PLAN[name] as CasePlan).needs);
}

/** Throws if one of the cases needs a library that is absent. */
export function checkCases(cases: CaseName[], hasLibraries: boolean): void {
  for (const name of cases) {
    const { needs }: CasePlan = PLAN[name];
    if (needs && !hasLibraries) {
      throw new Error(
        `The case ${name} needs ${needs}, which the package does not include. Run it from a clone of clipspace.`,
      );
    }
  }
}
