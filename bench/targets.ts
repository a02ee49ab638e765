// Lists the ratios that clipspace is held to, and finds them in a report's rows.
import type { CaseName } from './plan.ts';
import type { ReportRow } from './report.ts';

/** A target compares one of our contenders with another of the same case, which is a peer or a simpler job of ours. */
export interface Target {
  case: CaseName;
  ours: string;
  peer: string;
  /** The ratio is ours over the peer's: of speeds, where higher is better, or of times, where lower is. */
  measure: 'speed' | 'time';
  /** These milliseconds are added to the peer's time, since nobody notices a difference so small. */
  allowance?: number;
  /** A ratio that is worse than this is a fault. */
  floor: number;
  aim: number;
}

const PICKER = { ours: 'picker.pick', peer: 'three.js Raycaster' };

/** In these scenes Raycaster is quick, and the picker has only to keep up. */
const KEEP_UP_CASES: CaseName[] = [
  'picker-meshes',
  'picker-forest',
  'picker-behind',
  'picker-trail',
  'picker-morphs',
  'picker-weights',
  'picker-robots',
  'picker-groups',
];

const KEEP_UP = { ...PICKER, measure: 'time', allowance: 0.1, floor: 3, aim: 1 } as const;

/** These say what a feature may cost, as a multiple of the time of a job without it. */
const COSTS: Omit<Target, 'measure'>[] = [
  { case: 'cull', ours: 'ordered cull', peer: 'fused', floor: 1.2, aim: 0.8 },
  { case: 'formats', ours: 'float64x3', peer: 'float32x3', floor: 2, aim: 1.3 },
  { case: 'meshes', ours: 'each moving', peer: 'as one rigid mesh', floor: 2, aim: 1.2 },
  { case: 'outputs', ours: 'a job, skinned', peer: 'a job', floor: 3.5, aim: 2 },
  { case: 'outputs', ours: 'skinned', peer: 'window and codes', floor: 5, aim: 2.5 },
  { case: 'outputs', ours: 'visible', peer: 'window and codes', floor: 3, aim: 1.5 },
  { case: 'outputs', ours: 'bounds', peer: 'window and codes', floor: 3, aim: 1.5 },
  { case: 'outputs', ours: 'clipped triangles', peer: 'window and codes', floor: 90, aim: 30 },
];

export const TARGETS: Target[] = [
  { case: 'resident', ours: 'fused', peer: 'three.js TSL', measure: 'speed', floor: 3, aim: 4 },
  ...COSTS.map((cost) => ({ ...cost, measure: 'time' as const })),
  ...KEEP_UP_CASES.map((name) => ({ case: name, ...KEEP_UP })),
  { case: 'picker-boxes', ...PICKER, measure: 'speed', floor: 10, aim: 100 },
  { case: 'raycast-skin', ours: 'raycast', peer: 'three.js Raycaster', measure: 'speed', floor: 10, aim: 40 },
  { case: 'raycast-still', ours: 'raycast', peer: 'MeshBVH', measure: 'time', floor: 20, aim: 3 },
];

/** Finds a target's ratio at the largest size that was run, or undefined if either of its contenders did not run. */
export function findRatio(target: Target, rows: ReportRow[]): number | undefined {
  const ofCase = rows.filter((row) => row.case === target.case);
  const largest = Math.max(...ofCase.map((row) => row.size));
  const race = ofCase.filter((row) => row.size === largest);
  const ours = race.find((row) => row.contender === target.ours);
  const peer = race.find((row) => row.contender === target.peer);
  if (!ours || !peer) return undefined;
  const timeRatio = ours.milliseconds / (peer.milliseconds + (target.allowance ?? 0));
  return target.measure === 'time' ? timeRatio : 1 / timeRatio;
}

/** Names the better of the target's two marks that a ratio reaches. */
export function gradeRatio({ measure, floor, aim }: Target, ratio: number): 'aim' | 'floor' | 'neither' {
  const reaches = (mark: number): boolean => (measure === 'time' ? ratio <= mark : ratio >= mark);
  if (reaches(aim)) return 'aim';
  return reaches(floor) ? 'floor' : 'neither';
}
