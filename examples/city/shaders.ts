// How the city looks at dusk. Nothing here knows of culling, but for the `@invariant` on the towers' positions.
import { BLOCK_PITCH, CITY_WIDTH, STREET_WIDTH } from './city.ts';
import { BAR_REACH } from './tower.ts';

export const SHADERS = /* wgsl */ `
struct Camera {
  worldToClip: mat4x4f,
  // This gives a place as its offset from the eye.
  clipToSight: mat4x4f,
  eye: vec3f,
  near: f32,
}
@group(0) @binding(0) var<uniform> camera: Camera;

const SUN = vec3f(-0.55, 0.25, -0.8);
const HAZE = vec3f(0.87, 0.58, 0.5);
const LAMPLIGHT = vec3f(1.0, 0.8, 0.48);

// The share of a colour that is left after so many metres of haze.
fn clearness(distance: f32) -> f32 {
  return exp2(-max(distance - camera.near, 0.0) / 800.0);
}

// A number from 0 to 1 that looks random.
fn hash(place: vec2f) -> f32 {
  let spread = fract(place * vec2f(0.3719, 0.6173));
  return fract(dot(spread, spread.yx + 23.7) * 41.3);
}

struct Instance {
  @location(3) x: vec4f,
  @location(4) y: vec4f,
  @location(5) z: vec4f,
  @location(6) origin: vec4f,
}

fn place(position: vec3f, instance: Instance) -> vec4f {
  return mat4x4f(instance.x, instance.y, instance.z, instance.origin) * vec4f(position, 1.0);
}

// @invariant makes this pipeline cover just the pixels that the other one does.
@vertex fn depthVertex(@location(0) position: vec3f, instance: Instance) -> @invariant @builtin(position) vec4f {
  return camera.worldToClip * place(position, instance);
}

struct Surface {
  @invariant @builtin(position) clip: vec4f,
  // The colour of the stone, and then the clearness.
  @location(0) stone: vec4f,
  @location(1) window: vec2f,
  // The number of columns and of rows, and then a number that differs from wall to wall.
  @location(2) @interpolate(flat, either) grid: vec3f,
}

@vertex fn towerVertex(
  @location(0) position: vec3f,
  @location(1) normal: vec3f,
  @location(2) windows: vec4f,
  instance: Instance,
) -> Surface {
  let world = place(position, instance);
  let clip = camera.worldToClip * world;
  let seed = hash(instance.origin.xz);

  // Every face is square to an axis, so stretching a tower turns no normal. Less light reaches the street.
  let sunlight = max(dot(normal, SUN), 0.0) * min(world.y / 70.0, 1.0) * vec3f(1.2, 0.66, 0.32);
  let skylight = (0.72 + 0.3 * normal.y + 0.16 * normal.x + world.y / 300.0) * vec3f(0.5, 0.52, 0.72);
  let stone = mix(vec3f(0.36, 0.42, 0.5), vec3f(0.85, 0.68, 0.56), seed) * (sunlight + skylight);

  let wall = floor(97.0 * seed + 11.0 * normal.x + 29.0 * normal.z);
  return Surface(clip, vec4f(stone, clearness(clip.w)), windows.xy, vec3f(windows.zw, wall));
}

@fragment fn towerFragment(surface: Surface) -> @location(0) vec4f {
  let stone = surface.stone.rgb;
  let isInGrid = all(surface.window > vec2f()) & all(surface.window < surface.grid.xy);
  let isOnPane = all(abs(fract(surface.window) - 0.5) < vec2f(0.5 - ${BAR_REACH}));

  // Three windows in ten are lit, and some more brightly than others.
  let chance = hash(floor(surface.window) + surface.grid.z);
  let pane = select(0.3 * stone + vec3f(0.02, 0.04, 0.09), LAMPLIGHT * (1.05 - 1.5 * chance), chance < 0.3);

  // Windows that are smaller than a pixel would sparkle, so they fade to their mean.
  let perPixel = fwidth(surface.window);
  let blur = saturate(1.5 * max(perPixel.x, perPixel.y) - 0.5);
  let facade = mix(select(stone, pane, isOnPane), 0.66 * stone + 0.11 * LAMPLIGHT, blur);
  let color = select(stone, facade, isInGrid);
  return vec4f(mix(HAZE, color, surface.stone.a), 1.0);
}

struct Backdrop {
  @builtin(position) clip: vec4f,
  @location(0) sight: vec3f,
}

// One triangle covers the far plane, and shows the sky or the ground wherever no tower is.
@vertex fn backdropVertex(@builtin(vertex_index) corner: u32) -> Backdrop {
  let xy = 4.0 * vec2f(vec2u(corner % 2u, corner / 2u)) - 1.0;
  let onNearPlane = camera.clipToSight * vec4f(xy, 0.0, 1.0);
  return Backdrop(vec4f(xy, 1.0, 1.0), onNearPlane.xyz / onNearPlane.w);
}

fn skyColor(rise: f32) -> vec3f {
  let low = mix(HAZE, vec3f(0.42, 0.36, 0.58), smoothstep(0.0, 0.35, rise));
  return mix(low, vec3f(0.1, 0.15, 0.36), smoothstep(0.15, 0.8, rise));
}

fn groundColor(place: vec2f) -> vec3f {
  let fromMiddles = abs(place - ${BLOCK_PITCH} * round(place / ${BLOCK_PITCH}));
  let across = min(fromMiddles.x, fromMiddles.y);
  let along = max(fromMiddles.x, fromMiddles.y);
  let kerb = ${STREET_WIDTH} / 2.0 - 2.5;
  let isDash = (across < 0.12) & (along > kerb + 8.0) & (fract(along / 6.0) < 0.5);
  let isCrossing = (abs(along - kerb - 4.0) < 1.5) & (fract(across / 1.3 + 0.25) < 0.5);
  let road = select(vec3f(0.1, 0.1, 0.14), vec3f(0.42, 0.4, 0.44), isDash | isCrossing);
  let isPaved = (across > kerb) | any(abs(place) > vec2f(${CITY_WIDTH} / 2.0 + kerb));
  return select(road, vec3f(0.2, 0.19, 0.25), isPaved);
}

@fragment fn backdropFragment(backdrop: Backdrop) -> @location(0) vec4f {
  let sight = normalize(backdrop.sight);
  if sight.y >= 0.0 {
    return vec4f(skyColor(sight.y), 1.0);
  }
  // The sight ends on the near plane, so this is how many times as far away the ground is.
  let reach = camera.eye.y / -backdrop.sight.y;
  let ground = groundColor(camera.eye.xz + reach * backdrop.sight.xz);
  return vec4f(mix(HAZE, ground, clearness(reach * camera.near)), 1.0);
}`;
