import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { afterAll, afterEach, expect } from 'vitest';
import { headingAnchors } from '../apps/manual/anchors.ts';
import { buildTower, TOWER_BOX } from '../examples/city/tower.ts';
import { openSite, pixelsOf } from './support/site.ts';
import { extended, test } from './support/tiers.ts';

const site = await openSite('examples');
afterAll(site.close);
afterEach(() => expect(site.problems.splice(0)).toEqual([]));
const viewport = { width: 640, height: 480 };
const NO_PANELS = '.panel { visibility: hidden }';

/** Opens an example with its own loop stopped and its panels hidden, and waits until it is ready. */
async function openStill(name, size = viewport) {
  const page = await site.open(`examples/${name}/`, size);
  await page.addStyleTag({ content: NO_PANELS });
  await page.evaluate("import('../frame/loop.ts').then(({ stopLoop }) => stopLoop())");
  await page.evaluate("import('./main.ts').then(() => {})");
  return page;
}

/** Runs a script that has the example's main module as `example`, and gives the picture that it leaves. */
async function pictureAfter(page, script) {
  await page.evaluate(
    `import('./main.ts').then(async (example) => { ${script}; await new Promise(requestAnimationFrame); })`,
  );
  return pixelsOf(page, '#view');
}

const pictureAt = (page, seconds) => pictureAfter(page, `await example.frame(${seconds})`);
const flip = (page, name) => page.$eval(`[name=${name}]`, (input) => input.click());
const figure = (page, id) => page.$eval(`#${id}`, ({ textContent }) => textContent.replaceAll(',', ''));

async function drag(page, [first, ...rest]) {
  await page.mouse.move(...first);
  await page.mouse.down();
  for (const place of rest) await page.mouse.move(...place);
  await page.mouse.up();
}

/** The pixels that differ between two pictures by more than rounding. */
const differing = (a, b) =>
  a.where((...colour) =>
    colour.slice(0, 3).some((value, k) => Math.abs(value - b.data[4 * colour[3] + k]) > 8),
  ).length;

const isGreen = (red, green) => green > red + 25;
const isOrange = (red, _, blue) => red > blue + 60;

extended(
  "labels agree with three.js's own projection and rays, at a pixel ratio of 2, and do not overlap",
  async () => {
    const page = await openStill('three-labels', { width: 480, height: 360, deviceScaleFactor: 2 });
    const labels = await page.evaluate(
      "import('/test/support/summits.ts').then(({ inspectLabels }) => inspectLabels([0, 50, 100, 150]))",
    );
    await page.close();

    const clearCases = labels.flat().filter(({ expected }) => expected);
    expect(clearCases.map(({ state }) => state)).toEqual(clearCases.map(({ expected }) => expected));
    for (const state of ['seen', 'hidden', 'outside'])
      expect(clearCases.filter((label) => label.state === state).length, state).toBeGreaterThan(4);
    for (const { state, error } of labels.flat()) if (state !== 'outside') expect(error).toBeLessThan(0.01);

    const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    for (const frame of labels) {
      const boxes = frame.filter(({ state }) => state === 'seen').map(({ box }) => box);
      expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);
    }
  },
);

extended("three.js draws a moving scene from a job's buffers as it draws the meshes themselves", async () => {
  const page = await openStill('three-cull');
  const outside = await pictureAt(page, 0.7);
  await flip(page, 'outside');
  const [earlier, ours] = [await pictureAt(page, 0), await pictureAt(page, 0.7)];
  const drawn = Number(await figure(page, 'drawn'));
  // Both are drawn in plain white, so that only their shapes can differ.
  const [oursFlat, own] = [
    await pictureAfter(
      page,
      `const { scene, camera } = await import('./scene.ts');
      example.mesh.material.fragmentNode = example.mesh.material.fragmentNode.mul(0).add(1);
      example.mesh.material.needsUpdate = true;
      example.renderer.render(scene, camera)`,
    ),
    await pictureAfter(
      page,
      `const { scene, camera, knots } = await import('./scene.ts');
      const white = new example.mesh.material.constructor();
      white.fragmentNode = example.mesh.material.fragmentNode;
      for (const knot of knots) scene.add(Object.assign(knot, { material: white }));
      scene.remove(example.mesh);
      example.renderer.render(scene, camera)`,
    ),
  ];
  await page.close();

  expect(own.where((red) => red > 200).length).toBeGreaterThan(30_000);
  expect(differing(oursFlat, own)).toBeLessThan(50);
  expect(differing(earlier, ours)).toBeGreaterThan(20_000);
  expect(drawn).toBeGreaterThan(1000);
  expect(drawn).toBeLessThan((100 * 64 * 8 * 2) / 4);
  expectToShowCull(outside);
});

/** From outside, a cull shows what it kept in green, and more that it dropped in grey. */
function expectToShowCull(picture) {
  const kept = picture.where(isGreen).length;
  const dropped = picture.where((red, green) => red > 25 && red < 90 && !isGreen(red, green)).length;
  expect(kept).toBeGreaterThan(3000);
  expect(dropped).toBeGreaterThan(kept);
}

extended('Babylon.js draws the same pixels from the survivors as from the whole mesh', async () => {
  const page = await openStill('babylon-cull');
  const outside = await pictureAt(page, 2.5);
  await flip(page, 'outside');
  const [earlier, ours] = [await pictureAt(page, 0), await pictureAt(page, 2.5)];
  const drawn = Number(await figure(page, 'drawn'));
  const own = await pictureAfter(
    page,
    `const { babylon, scene, mesh, whole } = await import('./scene.ts');
    mesh.isVisible = false; whole.isVisible = true; whole.material = mesh.material;
    await scene.whenReadyAsync(); babylon.beginFrame(); scene.render(); babylon.endFrame()`,
  );
  await page.close();

  expect(differing(earlier, ours)).toBeGreaterThan(20_000);
  expect(differing(ours, own)).toBeLessThan(20);
  expect(drawn).toBeGreaterThan(1000);
  expect(drawn).toBeLessThan(0.5 * 640 * 24 * 2);
  expectToShowCull(outside);
});

extended(
  'the scatter plot hovers and lassoes as a search of every point does, after a pan and a zoom',
  async () => {
    const page = await openStill('scatter-plot', { width: 800, height: 600 });
    const idle = () =>
      page
        .evaluate('new Promise(requestAnimationFrame)')
        .then(() => page.waitForFunction("document.body.ariaBusy === 'false'"));
    await idle();
    await drag(page, [
      [400, 300],
      [500, 200],
    ]).then(idle);
    await page.mouse.wheel({ deltaY: -400 }).then(idle);
    await page.keyboard.down('Shift');
    await drag(page, [
      [450, 150],
      [650, 150],
      [450, 350],
    ]).then(idle);
    await page.mouse.move(300, 300).then(idle);

    // The origin of the data is now at (500, 200). The 600 pixels spanned 2.4 of it, and now span half that.
    const [closest, inside] = await page.evaluate(`import('./main.ts').then(({ xy }) => {
    let [closest, least, inside] = [-1, 12, 0];
    for (let i = 0; i < xy.length / 2; i++) {
      const [x, y] = [500 + xy[2 * i] / 0.002, 200 - xy[2 * i + 1] / 0.002];
      if (Math.hypot(x - 300, y - 300) < least) [closest, least] = [i, Math.hypot(x - 300, y - 300)];
      inside += x > 450 && y > 150 && x + y < 800;
    }
    return [closest, inside];
  })`);
    expect(await figure(page, 'nearest')).toBe(String(closest));
    expect(Math.abs(Number(await figure(page, 'selected')) - inside)).toBeLessThan(10);
    const orange = (await pixelsOf(page, '#view')).where(isOrange);
    expect(orange.length).toBeGreaterThan(5000);
    expect(orange.filter(([x, y]) => x < 449 || y < 149 || x + y > 801)).toEqual([]);
    await page.close();
  },
);

test('the picker page hovers over the swimming eel where it is drawn, and selects by box and lasso', async () => {
  const page = await openStill('three-picker', { width: 800, height: 600 });
  const said = async () => [await figure(page, 'picked'), await figure(page, 'selected')];
  const select = async (corners) => {
    await drag(page, corners);
    await page.mouse.move(5, 5);
    return (await pictureAt(page, 0.7)).where(isOrange);
  };
  // Only the eel is in this band, and so only it turns orange.
  const eel = await select([
    [300, 280],
    [500, 320],
  ]);
  expect(await said()).toEqual(['nothing', '1']);
  expect(eel.length).toBeGreaterThan(5000);
  const tail = eel.filter(([x]) => x === Math.max(...eel.map(([x]) => x)) - 15);
  await page.mouse.move(...tail[tail.length >> 1]);
  await pictureAt(page, 0.7);
  expect(await said()).toEqual(['eel', '1']);

  await flip(page, 'lasso');
  const lasso = [
    [0, 0],
    [799, 0],
    [799, 240],
    [537, 240],
    [537, 10],
    [428, 10],
    [428, 200],
    [0, 200],
  ];
  await select(lasso);
  // The knot, the sprite and the points. The lasso cuts through the first, and goes round the line.
  expect(await figure(page, 'selected')).toBe('3');
  await flip(page, 'whole');
  await select(lasso);
  expect(await figure(page, 'selected')).toBe('2');
  await page.close();
});

extended(
  'the grass page picks the blade that is drawn at the cursor, and lassoes blades, as they sway and after a resize',
  async () => {
    const page = await openStill('three-grass', { width: 300, height: 500 });
    await page.setViewport(viewport);
    await page.addStyleTag({ content: '#overlay { display: none }' });
    await drag(page, [
      [100, 200],
      [250, 200],
      [250, 300],
      [100, 300],
    ]);
    await page.mouse.move(500, 300);
    const answers = new Set();
    for (const seconds of [0, 0.7, 1.4]) {
      // The second frame has the colours of the first one's answers.
      await pictureAt(page, seconds);
      const picture = await pictureAt(page, seconds);
      const white = picture.where((red, _, blue) => blue > 150 && Math.abs(red - blue) < 8).map(String);
      expect(white.filter((pixel) => /^(499|500),(299|300)$/.test(pixel))).not.toEqual([]);
      const inLasso = ([x, y]) => x > 102 && x < 248 && y > 202 && y < 298;
      expect(
        picture.where((red, green, blue) => green > red + 20 && green > blue + 20).filter(inLasso),
      ).toEqual([]);
      expect(picture.where((red, green) => red > green + 20).filter(([x]) => x > 400)).toEqual([]);
      answers.add(`${await figure(page, 'picked')} ${await figure(page, 'touched')}`);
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

/** Opens the city for someone who prefers reduced motion, so that it stands still. Its panels are hidden. */
async function openCity() {
  const page = await site.open('examples/city/', viewport, 'matchMedia = () => ({ matches: true })');
  await page.addStyleTag({ content: NO_PANELS });
  /** Waits until the figures meet a condition, and returns them. */
  const figuresWhen = async (condition) => {
    const script = `(() => {
      const [towers, triangles, time, ...levels] = [...document.querySelectorAll('dd, li b')]
        .map(({ textContent }) => parseFloat(textContent.replaceAll(',', '')));
      return time > 0 && ${condition} && { towers, triangles, levels };
    })()`;
    return (await page.waitForFunction(script, { polling: 50 })).jsonValue();
  };
  return { page, figuresWhen };
}

// If a new view differs by a pixel or two, see `countDifferences` in support/city-walk.ts.
test('the city draws the same picture from a tenth of the towers that are in view', async () => {
  const { page, figuresWhen } = await openCity();
  const few = await figuresWhen('towers < 1000');
  const culled = await pixelsOf(page, '#view');
  await flip(page, 'occlusion');
  const many = await figuresWhen('towers > 1000');
  const whole = await pixelsOf(page, '#view');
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
    const { page, figuresWhen } = await openCity();
    /** Gives the share of the map that has the colour of the finest level, which is the only one with little blue. */
    const measureFineShare = () =>
      page.$eval('#map', (map) => {
        const { data } = map.getContext('2d').getImageData(0, 0, map.width, map.height);
        return data.filter((red, i) => i % 4 === 0 && red > data[i + 2] + 60).length / (data.length / 4);
      });
    await figuresWhen('towers < 1000');
    await page.setViewport({ width: 333, height: 501 });
    await page.waitForFunction("document.querySelector('#view').width === 333");
    await flip(page, 'levels');
    const fine = await figuresWhen('levels[2] === 0 && towers < 1000');
    expect(fine.triangles).toBe(1152 * fine.towers);
    expect(await measureFineShare()).toBeLessThan(0.05);

    await flip(page, 'frustum');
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

const NAMES = readdirSync('examples').filter((name) => existsSync(`examples/${name}/index.html`));

extended.each(NAMES)(
  '%s fills a phone at its pixel ratio, has figures, and links to the rest',
  async (name) => {
    const phone = { width: 320, height: 560, deviceScaleFactor: 1.5, isMobile: true };
    const page = await site.open(`examples/${name}/`, phone);
    await page.waitForFunction("[...document.querySelectorAll('dd')].every((dd) => dd.textContent !== '…')");
    const { sizes, links, heading, current } = await page.evaluate(() => ({
      sizes: [view.width, view.height, document.documentElement.scrollWidth, innerWidth],
      links: Array.from(document.querySelectorAll('nav a'), ({ href }) => href),
      heading: document.querySelector('h1').textContent,
      current: document.querySelector('[aria-current]').textContent,
    }));
    await page.close();

    expect(sizes).toEqual([480, 840, 320, 320]);
    expect(current).toBe(heading);
    const [source, manual, ...others] = links.map((link) => new URL(link));
    expect(others.map(({ pathname }) => pathname).sort()).toEqual([
      '/',
      ...NAMES.map((n) => `/examples/${n}/`),
    ]);
    expect(existsSync(source.searchParams.get('page'))).toBe(true);
    const headings = readFileSync(manual.searchParams.get('page'), 'utf8').match(/(?<=^#+ ).*/gm);
    expect(['', ...headingAnchors(headings)]).toContain(manual.hash.slice(1));
  },
);

extended.each(NAMES)('%s works, or says why not, where there is no WebGPU', async (name) => {
  const page = await site.open(`examples/${name}/`, viewport, 'delete Navigator.prototype.gpu');
  if (name === 'three-picker') {
    await page.waitForFunction("Number(document.querySelector('#selected').textContent) > 0");
  } else {
    const alert = await page.waitForSelector('[role=alert]', { visible: true });
    expect(await alert.evaluate(({ textContent }) => textContent)).toMatch(/^This example needs WebGPU/);
    // It is an error in the console too.
    site.problems.length = 0;
  }
  await page.close();
});
