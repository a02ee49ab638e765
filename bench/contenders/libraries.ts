// This is the only way to the contenders that use other libraries. The libraries are large, so each module loads only
// when it races. The installed package has none of them, and there these contenders are not listed.
import type { Contender, Runner } from '../race.ts';
import type { Role } from '../report.ts';

/** Vite replaces the mode with a constant, so the package's build drops these imports. */
const LOADERS =
  import.meta.env.MODE === 'package'
    ? undefined
    : {
        babylonCompute: () => import('./babylon.ts'),
        cpuLibraries: () => import('./cpu-libraries.ts'),
        threeCity: () => import('./three-city.ts'),
        threeCompute: () => import('./three-compute.ts'),
        threeHover: () => import('./three-hover.ts'),
        threeLasso: () => import('./three-lasso.ts'),
        threeRays: () => import('./three-rays.ts'),
        threeScenes: () => import('./three-scenes.ts'),
        threeSelect: () => import('./three-select.ts'),
      };

export const HAS_LIBRARIES = LOADERS !== undefined;

/** A factory lists one contender from its module, or none where the module is absent. */
type ContenderFactory<Module> = (
  name: string,
  role: Role,
  setUp: (module: Module) => Promise<Runner> | Runner,
) => Contender[];

function createFactory<Module>(load: (() => Promise<Module>) | undefined): ContenderFactory<Module> {
  if (!load) return () => [];
  return (name, role, setUp) => [{ name, role, bytes: 0, setUp: async () => setUp(await load()) }];
}

export const babylonCompute = createFactory(LOADERS?.babylonCompute);
export const cpuLibraries = createFactory(LOADERS?.cpuLibraries);
export const threeCity = createFactory(LOADERS?.threeCity);
export const threeCompute = createFactory(LOADERS?.threeCompute);
export const threeHover = createFactory(LOADERS?.threeHover);
export const threeLasso = createFactory(LOADERS?.threeLasso);
export const threeRays = createFactory(LOADERS?.threeRays);
export const threeScenes = createFactory(LOADERS?.threeScenes);
export const threeSelect = createFactory(LOADERS?.threeSelect);
