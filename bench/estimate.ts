// Says roughly how long a run will take, from the costs in plan.ts. This file loads in Node as well as in a page.
import { type CaseName, type CasePlan, type Cost, PLAN } from './plan.ts';
import { type BenchmarkOptions, type ScheduledRace, scheduleRaces } from './schedule.ts';

/** This share of a set-up goes on compiling and loading, which take as long at any size. */
const FIXED_SHARE = 0.3;

const NO_COST: Cost = { setUp: 0, round: 0 };

export interface Setting {
  /** This is true where a CPU runs the shaders. Pass true when the adapter is not yet known. */
  software: boolean;
  hasLibraries: boolean;
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function estimateCase(name: CaseName, options: BenchmarkOptions, setting: Setting): number {
  const plan: CasePlan = PLAN[name];
  const races = scheduleRaces({ ...options, cases: [name] });
  const plannedRaces = scheduleRaces({ cases: [name] });
  const relativeToPlan = (measure: (race: ScheduledRace) => number): number =>
    sum(races.map(measure)) / sum(plannedRaces.map(measure));

  const libraryCost = (setting.hasLibraries && plan.libraryCost) || NO_COST;
  const setUpScale = FIXED_SHARE + (1 - FIXED_SHARE) * relativeToPlan((race) => race.size);
  const setUpSeconds = (plan.cost.setUp + libraryCost.setUp) * setUpScale;

  // No real GPU has been measured. Its rounds are taken to cost nothing, and its set-up as much as in software.
  const ownRound = setting.software || plan.isOnCpu ? plan.cost.round : 0;
  const roundSeconds = (ownRound + libraryCost.round) * relativeToPlan((race) => race.size * race.repeats);
  const roundsWithWarmUp = races[0].rounds + 1;
  return setUpSeconds + roundsWithWarmUp * roundSeconds;
}

export function estimateSeconds(options: BenchmarkOptions, setting: Setting): number {
  return sum(options.cases.map((name) => estimateCase(name, options, setting)));
}

/** Words a time no more exactly than an estimate deserves, as in "about 3 minutes". */
export function formatDuration(seconds: number): string {
  if (seconds < 45) return `about ${10 * Math.max(Math.round(seconds / 10), 1)} seconds`;
  if (seconds < 90) return 'about a minute';
  const minutes = Math.round(seconds / 60);
  return minutes < 120 ? `about ${minutes} minutes` : `about ${Math.round(minutes / 60)} hours`;
}

/** Says how long a run will take, for a reader whose adapter is not yet known. */
export function describeEstimate(
  options: BenchmarkOptions,
  { hasLibraries }: Pick<Setting, 'hasLibraries'>,
): string {
  const duration = formatDuration(estimateSeconds(options, { software: true, hasLibraries }));
  return `This takes ${duration} on a software adapter with two cores. A real GPU is likely to be quicker.`;
}
