import { readdirSync } from 'node:fs';
import { Mesh, Raycaster, TorusGeometry, Vector3 } from 'three';
import { afterAll, afterEach, expect } from 'vitest';
import { buildTower, TOWER_BOX } from '../examples/city/tower.ts';
import { openSite, pixelsOf } from './support/site.ts';
import { extended, test } from './support/tiers.ts';

const site = await openSite('examples');
afterAll(site.close);
afterEach(() => expect(site.problems.splice(0)).toEqual([]));
const viewport = { width: 640, height: 480 };

test("labels agree with three.js's Vector3.project, and none shows behind the eye or the mesh", async () => {
  const page = await site.open('examples/three-labels/', viewport);
  const labels = await page.evaluate(`import('./main.ts').then(({ mesh, camera }) => new Promise((resolve) =>
    addEventListener('labels', () => resolve([...document.querySelectorAll('span')].map((label, i) => {
      const world = mesh.localToWorld(camera.position.clone().fromBufferAttribute(mesh.geometry.attributes.position, i));
      const { left, top } = label.style;
      return { shown: !label.hidden, x: parseFloat(left), y: parseFloat(top), ndc: world.clone().project(camera).toArray(), world: world.toArray(), turn: mesh.rotation.y, behind: camera.worldToLocal(world).z > 0 };
    })))))`);
  const ring = new Mesh(new TorusGeometry(3, 0.5, 4, 24).rotateX(Math.PI / 2)).rotateY(labels[0].turn);
  ring.updateMatrixWorld();
  const eye = new Vector3(0, 0.8, 0.5);
  let hidden = 0;
  for (const { shown, x, y, ndc, world, behind } of labels) {
    const sight = new Vector3(...world).sub(eye);
    const [hit] = new Raycaster(eye, sight.clone().normalize()).intersectObject(ring);
    const inView = !behind && ndc.every((value) => Math.abs(value) <= 1);
    const covered = hit?.distance < sight.length() - 0.01;
    hidden += inView && covered;
    expect(shown).toBe(inView && !covered);
    if (shown) expect(Math.hypot(x - 320 * (1 + ndc[0]), y - 240 * (1 - ndc[1]))).toBeLessThan(0.01);
  }
  expect(hidden).toBeGreaterThan(5);
  // Vector3.project alone would put some of those behind the eye on the screen.
  expect(
    labels.filter(({ behind, ndc }) => behind && Math.abs(ndc[0]) < 1 && Math.abs(ndc[1]) < 1).length,
  ).toBeGreaterThan(5);
  expect(labels.filter(({ shown }) => shown).length).toBeGreaterThan(5);
  expect((await pixelsOf(page, 'canvas')).where((red, _, blue) => blue > red + 40).length).toBeGreaterThan(
    10_000,
  );
  await page.close();
});

/** The pixels that differ between two pictures by more than rounding. */
const differing = (a, b) =>
  a.where((...colour) =>
    colour.slice(0, 3).some((value, k) => Math.abs(value - b.data[4 * colour[3] + k]) > 8),
  ).length;

async function pictureAfter(page, script) {
  await page.evaluate(
    `import('./main.ts').then(async (example) => { ${script}; await new Promise(requestAnimationFrame); })`,
  );
  return pixelsOf(page, 'canvas');
}

test("three.js draws a moving scene from a job's buffers as it draws the meshes themselves", async () => {
  const page = await site.open('examples/three-cull/', viewport);
  const culled = (time) =>
    pictureAfter(page, `example.renderer.setAnimationLoop(null); example.render(${time})`);
  const [earlier, ours] = [await culled(0), await culled(700)];
  const survivors = await page.evaluate(
    "import('./main.ts').then(async ({ job }) => (await job.read()).visible.length)",
  );
  const own = await pictureAfter(
    page,
    'example.renderer.render(example.knots.reduce((root, knot) => root.add(knot), new example.knots[0].constructor()), example.camera)',
  );
  const lit = (picture) => new Set(picture.where((red, green, blue) => red + green + blue > 30).map(String));
  const [a, b] = [lit(ours), lit(own)];
  expect(a.size).toBeGreaterThan(30_000);
  expect(
    [...a].filter((pixel) => !b.has(pixel)).length + [...b].filter((pixel) => !a.has(pixel)).length,
  ).toBeLessThan(50);
  expect(differing(earlier, ours)).toBeGreaterThan(20_000);
  expect(survivors).toBeLessThan((100 * 48 * 6 * 2) / 4);
  await page.close();
});

test('Babylon.js draws the same pixels from the survivors as from the whole mesh', async () => {
  const page = await site.open('examples/babylon-cull/', viewport);
  const frame = (time, culled) =>
    pictureAfter(
      page,
      `const { babylon, scene, mesh, plain, render } = example;
      babylon.stopRenderLoop(); mesh.isVisible = ${culled}; plain.isVisible = ${!culled};
      await scene.whenReadyAsync(); babylon.beginFrame(); render(${time}); babylon.endFrame()`,
    );
  const [earlier, ours, own] = [await frame(0, true), await frame(2500, true), await frame(2500, false)];
  expect(differing(earlier, ours)).toBeGreaterThan(20_000);
  expect(differing(ours, own)).toBeLessThan(20);
  expect(
    await page.evaluate("import('./main.ts').then(async ({ job }) => (await job.read()).visible.length)"),
  ).toBeLessThan(0.5 * 128 * 16 * 2);
  await page.close();
});

extended(
  'the scatter plot hovers and lassoes as a search of every point does, after a pan and a zoom',
  async () => {
    const page = await site.open('examples/scatter-plot/', { width: 820, height: 600 });
    const idle = () => page.waitForFunction("document.body.ariaBusy === 'false'");
    const drag = async ([first, ...rest]) => {
      await page.mouse.move(...first);
      await page.mouse.down();
      for (const place of rest) await page.mouse.move(...place);
      await page.mouse.up().then(idle);
    };
    await idle();
    await drag([
      [400, 250],
      [500, 200],
    ]);
    await page.mouse.wheel({ deltaY: -400 });
    await page.evaluate('new Promise(requestAnimationFrame)').then(idle);
    await page.keyboard.down('Shift');
    await drag([
      [450, 150],
      [650, 150],
      [450, 350],
    ]);
    await page.mouse.move(300, 300).then(idle);

    // The origin of the data is now at (500, 200), and a pixel is 0.00225 of it.
    const [closest, inside] = await page.evaluate(`import('./main.ts').then(({ xy }) => {
    let [closest, least, inside] = [-1, 12, 0];
    for (let i = 0; i < xy.length / 2; i++) {
      const [x, y] = [500 + xy[2 * i] / 0.00225, 200 - xy[2 * i + 1] / 0.00225];
      if (Math.hypot(x - 300, y - 300) < least) [closest, least] = [i, Math.hypot(x - 300, y - 300)];
      inside += x > 450 && y > 150 && x + y < 800;
    }
    return [closest, inside];
  })`);
    const [hover, count] = await page.$$eval('output', (all) => all.map(({ value }) => value));
    expect(hover).toMatch(`Point ${closest} is at`);
    expect(Math.abs(Number(count.replace(/\D/g, '')) - inside)).toBeLessThan(10);
    const orange = (await pixelsOf(page, 'canvas')).where((red, _, blue) => red > blue + 60);
    expect(orange.length).toBeGreaterThan(5000);
    expect(orange.filter(([x, y]) => x < 449 || y < 149 || x + y > 801)).toEqual([]);
    await page.close();
  },
);

test('the picker page hovers over the swimming eel where it is drawn, and selects by box and lasso', async () => {
  const page = await site.open('examples/three-picker/', { width: 820, height: 640 });
  const frame = () =>
    pictureAfter(
      page,
      'example.renderer.setAnimationLoop(null); await example.frame(700); await example.frame(700)',
    );
  const said = () => page.$$eval('output', (all) => all.map(({ value }) => value).join(' '));
  const drag = async ([first, ...rest]) => {
    await page.mouse.move(...first);
    await page.mouse.down();
    for (const place of rest) await page.mouse.move(...place);
    await page.mouse.up();
    await page.mouse.move(5, 5);
    return (await frame()).where((red, _, blue) => red > blue + 60);
  };
  await frame();
  // Only the eel is in this band, and so only it turns orange.
  const eel = await drag([
    [300, 225],
    [500, 275],
  ]);
  expect(await said()).toBe('Nothing is under the cursor. 1 selected.');
  expect(eel.length).toBeGreaterThan(5000);
  const tail = eel.filter(([x]) => x === Math.max(...eel.map(([x]) => x)) - 15);
  await page.mouse.move(...tail[tail.length >> 1]).then(frame);
  expect(await said()).toMatch('Under the cursor: eel,');

  await page.keyboard.down('Shift');
  const lasso = [
    [0, 0],
    [799, 0],
    [799, 205],
    [580, 205],
    [580, 10],
    [400, 10],
    [400, 190],
    [0, 190],
  ];
  await drag(lasso);
  // The knot, the sprite and the points. The lasso cuts through the first, and goes round the line.
  expect(await said()).toMatch('3 selected.');
  await page.click('input');
  await drag(lasso);
  expect(await said()).toMatch('2 selected.');
  await page.close();
});

extended(
  'the grass page picks the blade that is drawn at the cursor, and lassoes blades, as they sway',
  async () => {
    const page = await site.open('examples/three-grass/', { width: 820, height: 640 });
    await page.evaluate(
      "import('./main.ts').then(() => import('./grass.ts')).then(({ renderer }) => renderer.setAnimationLoop(null))",
    );
    // The second frame has the colours of the first one's answers.
    const frame = (time) =>
      pictureAfter(
        page,
        `await example.frame(${time}); await new Promise(requestAnimationFrame); await example.frame(${time})`,
      );
    const said = () => page.$eval('output', ({ value }) => value);
    await page.mouse.move(100, 200);
    await page.mouse.down();
    for (const place of [
      [250, 200],
      [250, 300],
      [100, 300],
    ])
      await page.mouse.move(...place);
    await page.mouse.up();
    await page.mouse.move(500, 300);
    const answers = new Set();
    for (const time of [0, 700, 1400]) {
      const picture = await frame(time);
      const white = picture.where((red, _, blue) => blue > 150 && red === blue).map(String);
      expect(white.filter((pixel) => /^(499|500),(299|300)$/.test(pixel))).not.toEqual([]);
      const inLasso = ([x, y]) => x > 102 && x < 248 && y > 202 && y < 298;
      expect(
        picture.where((red, green, blue) => green > red + 20 && green > blue + 20).filter(inLasso),
      ).toEqual([]);
      expect(picture.where((red, green) => red > green + 20).filter(([x]) => x > 400)).toEqual([]);
      answers.add(await said());
    }
    expect(answers.size).toBe(3);
    await page.close();
  },
);

test("the city's three towers have their triangles, and each fills the box that their jobs share", () => {
  const towers = [0, 1, 2].map(buildTower);
  expect(towers.map(({ indices }) => indices.length / 3)).toEqual([1152, 168, 40]);
  for (const { positions } of towers) {
    const axes = [0, 1, 2].map((axis) => positions.filter((_, i) => i % 3 === axis));
    const min = axes.map((values) => Math.min(...values));
    const max = axes.map((values) => Math.max(...values));
    expect({ min, max }).toEqual(TOWER_BOX);
  }
});

/** Opens the city for someone who prefers reduced motion, so that it stands still. Its panels are made clear. */
async function openCity() {
  const page = await site.open('examples/city/', viewport, 'matchMedia = () => ({ matches: true })');
  await page.addStyleTag({ content: '.panel { opacity: 0 }' });
  /** Waits until the figures meet a condition, and returns them. */
  const figuresWhen = async (condition) => {
    const script = `(() => {
      const [towers, triangles, time, ...levels] = [...document.querySelectorAll('dd, li b')]
        .map(({ textContent }) => parseFloat(textContent.replaceAll(',', '')));
      return time > 0 && ${condition} && { towers, triangles, levels };
    })()`;
    return (await page.waitForFunction(script, { polling: 50 })).jsonValue();
  };
  const flip = (name) => page.$eval(`[name=${name}]`, (input) => input.click());
  return { page, figuresWhen, flip };
}

// If a new view differs by a pixel or two, see `countDifferences` in support/city-walk.ts.
test('the city draws the same picture from a tenth of the towers that are in view', async () => {
  const { page, figuresWhen, flip } = await openCity();
  const few = await figuresWhen('towers < 1000');
  const culled = await pixelsOf(page, '#street');
  await flip('occlusion');
  const many = await figuresWhen('towers > 1000');
  const whole = await pixelsOf(page, '#street');
  await page.close();

  expect(few.towers).toBeLessThan(many.towers / 10);
  expect(Math.min(...few.levels)).toBeGreaterThan(0);
  expect(few.triangles).toBe(1152 * few.levels[0] + 168 * few.levels[1] + 40 * few.levels[2]);
  expect(differing(culled, whole)).toBe(0);
  const litWindows = culled.where((red, green, blue) => green > 140 && red > blue + 90);
  expect(litWindows.length).toBeGreaterThan(2000);
});

extended(
  "the city's other switches change what is drawn, its map follows, and it survives a resize",
  async () => {
    const { page, figuresWhen, flip } = await openCity();
    /** Gives the share of the map that has the colour of the finest level, which is the only one with little blue. */
    const measureFineShare = () =>
      page.$eval('#map', (map) => {
        const { data } = map.getContext('2d').getImageData(0, 0, map.width, map.height);
        return data.filter((red, i) => i % 4 === 0 && red > data[i + 2] + 60).length / (data.length / 4);
      });
    await figuresWhen('towers < 1000');
    await page.setViewport({ width: 333, height: 501 });
    await page.waitForFunction("document.querySelector('#street').width === 333");
    await flip('levels');
    const fine = await figuresWhen('levels[2] === 0 && towers < 1000');
    expect(fine.triangles).toBe(1152 * fine.towers);
    expect(await measureFineShare()).toBeLessThan(0.05);

    await flip('frustum');
    expect(await figuresWhen('towers === 6400')).toMatchObject({ triangles: 1152 * 6400 });
    expect(await page.$$('input:checked')).toEqual([]);
    // The towers stand on over two fifths of the ground.
    expect(await measureFineShare()).toBeGreaterThan(0.4);
    await page.close();
  },
);

extended.each([
  ['as towers change level, nor after a cut', true, [0, 8, 16, 255, 3000, 3008]],
  ['with every tower at its finest', false, [42, 50]],
])('occlusion changes no pixel of the city %s', async (_, levels, distances) => {
  const page = await site.open('apps/manual/', viewport);
  const { differences, kept, inView } = await page.evaluate(
    `import('/test/support/city-walk.ts').then(({ compareWalks }) => compareWalks([${distances}], ${levels}))`,
  );
  await page.close();
  expect(differences).toEqual(distances.map(() => 0));
  // The first frame has no list to hide anything with.
  expect(kept[0]).toBe(inView[0]);
  expect(kept.at(-1)).toBeLessThan(inView.at(-1) / 5);
});

const PAGES = readdirSync('examples', { recursive: true }).filter((path) => /^[\w-]+.index.html$/.test(path));

extended.each(PAGES)('%s has a caption, and works or says why not where there is no WebGPU', async (path) => {
  const page = await site.open(`examples/${path}`, viewport, 'delete Navigator.prototype.gpu');
  const texts = await page.$$eval('p', (all) => all.map(({ textContent }) => textContent.trim()));
  await page.close();
  const needsWebGpu = !path.includes('three-picker');
  expect(texts.filter((text) => text.startsWith('This example needs WebGPU'))).toHaveLength(
    Number(needsWebGpu),
  );
  expect(texts[Number(needsWebGpu)].length).toBeGreaterThan(40);
  // Its script fails as well, for a programmer to read in the console.
  if (needsWebGpu) site.problems.length = 0;
});
