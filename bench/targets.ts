// Lists the ratios that the picker and `raycast` are held to, and finds them in a report's rows.
import type { CaseName } from './plan.ts';
import type { ReportRow } from './report.ts';

/** A target compares one of our contenders with a peer in the same case. */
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

export const TARGETS: Target[] = [
  ...KEEP_UP_CASES.map((name) => ({ case: name, ...KEEP_UP })),
  { case: 'picker-boxes', ...PICKER, measure: 'speed', floor: 10, aim: 100 },
  { case: 'raycast-skin', ours: 'raycast', peer: 'three.js Raycaster', measure: 'speed', floor: 10, aim: 40 },
  { case: 'raycast-still', ours: 'raycast', peer: 'MeshBVH', measure: 'time', floor: 20, aim: 3 },
];

/** Finds a target's ratio, or undefined if either of its contenders did not run. */
export function findRatio(target: Target, rows: ReportRow[]): number | undefined {
  const race = rows.filter((row) => row.case === target.case);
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
