// The renderers are large, so the modules that import them load only when they race. Each export here makes
// contenders from one such module.
import type { Contender, Runner } from '../race.ts';
import type { Role } from '../report.ts';

type ContenderFactory<Module> = (
  name: string,
  role: Role,
  setUp: (module: Module) => Promise<Runner> | Runner,
) => Contender;

function createFactory<Module>(load: () => Promise<Module>): ContenderFactory<Module> {
  return (name, role, setUp) => ({
    name,
    role,
    bytes: 0,
    setUp: async () => setUp(await load()),
  });
}

export const babylonCompute = createFactory(() => import('./babylon.ts'));
export const threeCompute = createFactory(() => import('./three-compute.ts'));
export const threeLasso = createFactory(() => import('./three-lasso.ts'));
export const threePicker = createFactory(() => import('./three-picker.ts'));
export const threeRays = createFactory(() => import('./three-rays.ts'));
export const threeScenes = createFactory(() => import('./three-scenes.ts'));
export const webglFeedback = createFactory(() => import('./webgl.ts'));
