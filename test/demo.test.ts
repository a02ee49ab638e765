// The explorer, operated as a visitor would.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, expect } from 'vitest';
import { temporaryFolder } from './support/commands.ts';
import { CUBE, glb, TEXTS } from './support/model-files.ts';
import { openSite, pixelsOf } from './support/site.ts';
import { extended, test } from './support/tiers.ts';

const site = await openSite('demo');
const folder = temporaryFolder();
afterAll(site.close);

let page;
/** What puts back the controls that a test has set. */
const undo = [];
afterEach(async () => {
  while (undo.length > 0) await undo.pop()();
  expect(site.problems.splice(0)).toEqual([]);
});

const idle = () => page.waitForFunction("document.body.ariaBusy === 'false'");
const text = (selector) => page.$eval(selector, (element) => element.textContent);
const count = async (label) =>
  Number(new RegExp(`${label}([\\d,]+)`).exec(await text('#counts'))[1].replaceAll(',', ''));
const press = (selector) => page.click(selector).then(idle);

const DESKTOP = { width: 1280, height: 800 };

async function reload(viewport, beforeLoad) {
  await page?.close();
  page = await site.open('', viewport, beforeLoad);
  await idle();
}

/** A new page compiles every kernel again, so tests share one. Those that change it for good come last. */
const open = (viewport = DESKTOP) => (page ? page.setViewport(viewport).then(idle) : reload(viewport));

/** Sets a control by its label: types a number, chooses an option, or with no value clicks a box. */
async function set(label, value, isUndone = false) {
  const control = await page.$(`::-p-xpath(//div[contains(@class, "lil-name") and . = "${label}"]/..)`);
  const before = await control.$eval('select, input', ({ value }) => value);
  if (isUndone) undo.push(() => set(label, value?.constructor(before)));
  if (typeof value === 'string') await (await control.$('select')).select(value);
  else await (await control.$('input')).click({ count: value === undefined ? 1 : 3 });
  if (typeof value === 'number') await page.keyboard.type(`${value}\n`);
  await idle();
}

const startDrop = (name, content) =>
  page.evaluate(
    (name, content) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], name));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    },
    name,
    content,
  );
const drop = (name, content) => startDrop(name, content).then(idle);

const rowsOf = (numbers) =>
  Array.from({ length: numbers.length / 3 }, (_, i) => numbers.slice(3 * i, 3 * i + 3).join(' '));
const CUBE_OBJ = [
  ...rowsOf(CUBE.positions).map((row) => `v ${row}`),
  ...rowsOf(CUBE.indices.map((i) => i + 1)).map((row) => `f ${row}`),
].join('\n');

const COLOURS = {
  inside: (r, g, b) => g > r + 25 && g > b + 5,
  plane: (r, g, b) => b > g + 50 && r > g + 20,
  near: (r, g, b) => r > g + 60 && r > b + 50 && b >= g,
  cut: (r, g, b) => r > 200 && g > 150 && b < 90,
};

const borrow = (label, value) => set(label, value, true);

async function look(figure = '#camera') {
  const style = await page.addStyleTag({ content: 'svg { visibility: hidden }' });
  const pixels = await pixelsOf(page, `${figure} canvas`);
  await style.evaluate((element) => element.remove());
  const covered = new Set(pixels.where(COLOURS.inside).map(([x, y]) => x + y * pixels.width));
  return {
    covered,
    ...Object.fromEntries(
      Object.entries(COLOURS).map(([name, matches]) => [name, pixels.where(matches).length]),
    ),
  };
}

/** The share of the model's pixels that one picture has and the other has not. */
function change(a, b) {
  const shared = [...a.covered].filter((pixel) => b.covered.has(pixel)).length;
  return 1 - (2 * shared) / (a.covered.size + b.covered.size);
}

async function expectVerified() {
  await press('#verify');
  expect(await text('#status')).toMatch(/^Verified/);
}

test('it shows the model, the volume, the clip codes and the cuts', async () => {
  await open();
  await borrow('vertices', '22,998');
  expect(await text('#selected span')).toMatch(/^\d+ vertices/);
  await page.keyboard.press('Escape').then(idle);
  expect(await page.$eval('#outside .volume', (path) => path.getAttribute('d').split('M').length - 1)).toBe(
    12,
  );
  const [camera, outside] = [await look(), await look('#outside')];
  expect([
    camera.inside > 30_000,
    camera.cut > 100,
    camera.plane,
    outside.plane > 500,
    outside.cut > 30,
    outside.near,
  ]).toEqual([true, true, 0, true, true, 0]);

  const visible = await count('visible triangles');
  await borrow('on');
  expect([(await look('#outside')).plane < 20, (await count('visible triangles')) > visible]).toEqual([
    true,
    true,
  ]);
  await borrow('near', 1.35);
  expect((await look('#outside')).near).toBeGreaterThan(2000);
  await expectVerified();
});

extended('the picture is the same in every convention and with either kind of passes', async () => {
  await open();
  const first = await look();
  for (const [label, value] of [
    ['convention', 'webgpu-reversed'],
    ['convention', 'opengl'],
    ['convention', 'phigs'],
    ['passes', 'staged'],
  ]) {
    await borrow(label, value);
    expect(change(first, await look()), value).toBeLessThan(0.002);
    await expectVerified();
  }
});

test('a click shows the vertex under it at every stage, GPU beside CPU', async () => {
  await open();
  const box = await (await page.$('#camera canvas')).boundingBox();
  const [x, y] = [Math.round(box.width * 0.25), Math.round(box.height * 0.7)];
  await page.mouse.click(box.x + x, box.y + y).then(idle);
  const rows = await page.$$eval('#inspector tr', (rows) =>
    rows.slice(1).map((row) => [...row.cells].map((cell) => cell.textContent.trim())),
  );
  expect(rows.map(([name]) => name)).toEqual(['MC', 'WC', 'VRC', 'HNPC', 'code', 'NPC', 'DC']);
  const numbers = (cell) => cell.split(/ +/).map(parseFloat);
  for (const [name, gpu, cpu] of rows)
    if (name !== 'code') numbers(gpu).forEach((value, i) => expect(value).toBeCloseTo(numbers(cpu)[i], 3));
  expect(Math.hypot(numbers(rows[6][1])[0] - x, numbers(rows[6][1])[1] - y)).toBeLessThan(8);
  expect((await text('#composite')).split('\n')).toHaveLength(4);
});

extended('back faces are culled, and the up axis stands a model another way', async () => {
  await open();
  const [visible, first] = [await count('visible triangles'), await look()];
  await borrow('cull back faces');
  expect((await count('visible triangles')) / visible).toBeCloseTo(0.47, 1);
  await borrow('up axis', 'z');
  expect(change(first, await look())).toBeGreaterThan(0.1);
  await expectVerified();
});

const figure = async (selector) => Number((await text(`${selector} span`)).replace(/\D/g, ''));

test('hovering picks, and a lasso selects the same with the index as without, and more when it sees through', async () => {
  await open();
  await page.mouse.move(150, 380);
  await idle();
  const hit = await text('#hit span');
  expect([hit, await text('#hit time')]).toEqual([
    expect.stringMatching(/^triangle \d/),
    expect.stringMatching(/\d ms/),
  ]);
  const outline = await (await page.$('.hit')).boundingBox();
  expect(Math.hypot(outline.x + outline.width / 2 - 150, outline.y + outline.height / 2 - 380)).toBeLessThan(
    8,
  );

  const [before, matrix] = [await figure('#selected'), await text('#composite')];
  await page.keyboard.down('Shift');
  await page.mouse.down();
  for (const [x, y] of [
    [330, 380],
    [330, 200],
    [100, 200],
  ])
    await page.mouse.move(x, y);
  await page.mouse.up();
  await page.keyboard.up('Shift');
  await idle();
  const seen = await figure('#selected');
  expect([seen > before, await text('#composite')]).toEqual([true, matrix]);
  await press('#use-index');
  expect(await figure('#selected')).toBe(seen);
  await press('#only-seen');
  expect(await figure('#selected')).toBeGreaterThan(1.5 * seen);
});

const statusNaming = async (...rows) =>
  (
    await Promise.all(rows.map(async (row) => `${await text(`${row} code`)} (${await text(`${row} span`)})`))
  ).join(', ');

extended(
  'a click keeps its pick, and Verify covers the pick, the snap and the lasso that are shown',
  async () => {
    await open();
    await page.mouse.click(150, 380).then(idle);
    const clicked = await statusNaming('#hit', '#snap');
    expect(clicked).toMatch(/triangle \d.*vertex \d/);
    await page.mouse.move(300, 300).then(idle);
    await expectVerified();
    expect(await text('#status')).toContain(`${clicked}, ${await statusNaming('#selected')}.`);

    // The verdict goes when the lasso's answer changes.
    await press('#select-faces');
    undo.push(() => press('#select-faces'));
    expect(await text('#status')).not.toMatch(/^Verified/);
    await expectVerified();
    expect(await text('#status')).toMatch(/touched \([\d,]{3,} faces\)/);
  },
);

/** Runs in the page. From the next click, the backend's answers pass through `globalThis.spoil` on their way. */
const INTERCEPT_ANSWERS = `import('/apps/explorer/viewer.ts').then(({ Viewer }) => {
  const { inspectAt } = Viewer.prototype;
  Viewer.prototype.inspectAt = function (...args) {
    Viewer.prototype.inspectAt = inspectAt;
    for (const name of ['draw', 'hover']) {
      const ask = this.backend[name].bind(this.backend);
      this.backend[name] = (...args) => ask(...args).then((answers) => (globalThis.spoil?.(answers), answers));
    }
    inspectAt.apply(this, args);
  };
})`;

extended('Verify finds a wrong pick, a wrong snap and a lasso that has lost vertices', async () => {
  await open();
  await page.evaluate(INTERCEPT_ANSWERS);
  undo.push(() => page.evaluate('delete globalThis.spoil'));
  for (const [output, spoil] of Object.entries({
    picked: '({ picked }) => picked && (picked.value.primitive = 0)',
    nearest: '({ nearest }) => nearest && (nearest.value.vertex = 0)',
    selected: '({ selection }) => selection && (selection.value = selection.value.slice(5))',
  })) {
    await page.evaluate(`void (globalThis.spoil = ${spoil})`);
    await page.mouse.click(150, 380).then(idle);
    await press('#verify');
    expect(await text('#status')).toMatch(new RegExp(`^Mismatch.*"output":"${output}"`));
  }
});

const TINT = (r, g, b) => r > g + 20 && b > g + 10 && r > b;

test('hovering snaps, a lasso tints faces and keeps their shading, and Escape clears it', async () => {
  await open();
  await page.mouse.move(150, 380).then(idle);
  const snap = await (await page.$('.snap')).boundingBox();
  expect(await text('#snap span')).toMatch(/^vertex \d/);
  expect(Math.hypot(snap.x + snap.width / 2 - 150, snap.y + snap.height / 2 - 380)).toBeLessThan(4);

  const vertices = await figure('#selected');
  await press('#select-faces');
  undo.push(() => press('#select-faces'));
  // A closed surface has twice as many faces as vertices.
  expect([await text('#selected code'), (await figure('#selected')) > 1.8 * vertices]).toEqual([
    'touched',
    true,
  ]);
  const picture = await pixelsOf(page, '#camera canvas');
  const reds = picture.where(TINT).map(([x, y]) => picture.data[4 * (x + y * picture.width)]);
  expect(reds.length).toBeGreaterThan(8000);
  expect(reds.filter((red) => red < 170).length / reds.length).toBeGreaterThan(0.1);
  expect(reds.filter((red) => red > 220).length / reds.length).toBeGreaterThan(0.1);

  await page.keyboard.press('Escape').then(idle);
  expect([await text('#selected span'), (await pixelsOf(page, '#camera canvas')).where(TINT).length]).toEqual(
    ['draw a lasso', 0],
  );
});

extended('each modelling control, projection and gesture changes the picture', async () => {
  await open();
  const drag = async () => {
    await page.mouse.move(300, 300);
    await page.mouse.down();
    await page.mouse.move(380, 330);
    await page.mouse.up();
  };
  const steps = [
    ...[
      ['mirror'],
      ['shear', 0.5],
      ['rotation', 40],
      ['axis tilt', 60],
      ['axis offset', 0.3],
      ['offset', 0.1],
    ].map((control) => () => set(...control)),
    ...['orthographic', 'oblique', 'PHIGS'].map((kind) => () => set('projection', kind)),
    drag,
    () => page.mouse.wheel({ deltaY: 300 }).then(() => page.evaluate('new Promise(requestAnimationFrame)')),
  ];
  let before = await look();
  for (const [i, step] of steps.entries()) {
    await step().then(idle);
    const after = await look();
    expect([i, after.inside > 5000, change(before, after) > 0.01]).toEqual([i, true, true]);
    before = after;
  }
  await expectVerified();
});

extended('it takes millions of vertices', async () => {
  await open({ width: 1100, height: 600 });
  await set('vertices', '1,750,580');
  expect([await count('vertices'), await text('#drawn-from'), (await look()).inside > 10_000]).toEqual([
    1_750_580,
    'drawIndexedIndirect, from visible',
    true,
  ]);
});

extended('an animated model plays, is picked as it moves, and verifies in its pose', async () => {
  await open();
  await press('#eel');
  const box = await (await page.$('#camera canvas')).boundingBox();
  await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
  await page.waitForFunction(
    "(globalThis.hits ??= new Set()).add(document.querySelector('#hit span').textContent).size > 4",
  );
  await expectVerified();
});

test('with a hundred copies, far is within its range and the volume is whole', async () => {
  await open();
  await drop('one.stl', TEXTS.stl);
  await set('vertices', '1,200');
  const visible = await count('visible triangles');
  await page.focus('::-p-xpath(//div[contains(@class, "lil-name") and . = "far"]/..//input)');
  await page.keyboard.press('ArrowUp');
  await idle();
  expect([visible > 100, await count('visible triangles')]).toEqual([true, visible]);
  expect(await page.$eval('#outside .volume', (path) => path.getAttribute('d').split('M').length - 1)).toBe(
    12,
  );
});

test("a user's file is opened or dropped, its name stays text, and a bad one changes nothing", async () => {
  await open();
  await drop('<img src=x>.STL', TEXTS.stl);
  expect([await text('#status'), await count('vertices'), (await look()).inside > 5000]).toEqual([
    'Showing <img src=x>.STL.',
    12,
    true,
  ]);
  await drop('<img src=x>.ply', TEXTS.ply.slice(0, -9));
  expect([await text('#notice'), await count('vertices'), await page.$('img[src=x]')]).toEqual([
    expect.stringMatching(/^<img src=x>.ply is truncated/),
    12,
    null,
  ]);
  await drop('points.obj', 'v 0 0 0\nv 1 1 0\nv 0.4 0.5 0');
  expect(await count('vertices')).toBe(3);
  await expectVerified();

  writeFileSync(join(folder, 'two words.glb'), glb());
  const [chooser] = await Promise.all([page.waitForFileChooser(), page.click('#open')]);
  await chooser.accept([join(folder, 'two words.glb')]);
  await page.waitForFunction("document.querySelector('#status').textContent === 'Showing two words.glb.'");
  expect(await count('vertices')).toBe(6);
});

extended(
  'a dropped cube fills the picture in three flat shades, a cloud darkens with depth, and the dragon comes back',
  async () => {
    await reload(DESKTOP);
    await page.keyboard.press('Escape').then(idle);
    const dragon = await look();
    const greensOf = async () => {
      const picture = await pixelsOf(page, '#camera canvas');
      const places = picture.where(COLOURS.inside);
      const rows = new Set(places.map(([, y]) => y));
      return {
        height: rows.size / picture.height,
        greens: places.map(([x, y]) => picture.data[4 * (x + y * picture.width) + 1]),
      };
    };
    await drop('cube.obj', CUBE_OBJ);
    const cube = await greensOf();
    const counts = new Array(256).fill(0);
    for (const green of cube.greens) counts[green]++;
    const [a, b, c] = counts.sort((a, b) => b - a);
    expect(cube.height).toBeGreaterThan(0.7);
    expect((a + b + c) / cube.greens.length).toBeGreaterThan(0.95);

    await drop('cloud.xyz', rowsOf(CUBE.positions).join('\n'));
    const { greens } = await greensOf();
    expect(Math.max(...greens) / Math.min(...greens)).toBeGreaterThan(1.5);

    await press('#dragon');
    expect(change(dragon, await look())).toBeLessThan(0.002);
  },
);

extended('it works by keyboard at phone width', async () => {
  await reload({ width: 360, height: 740 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  expect(
    await page.$$eval(
      '#answers span',
      (all) => all.filter((span) => span.scrollWidth > span.clientWidth).length,
    ),
  ).toBe(0);
  const [before, picked] = [await look(), await text('#picked')];
  for (const key of ['Tab', 'ArrowLeft', 'ArrowLeft', 'ArrowDown', '-', 'Enter'])
    await page.keyboard.press(key);
  await idle();
  expect([change(before, await look()) > 0.05, (await text('#picked')) === picked]).toEqual([true, false]);
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await idle();
  expect(await text('#status')).toMatch(/^Verified/);

  // The picture stays on the screen with the last control, and so does a refusal.
  const isOnScreen = async (selector) => (await page.$(selector)).isIntersectingViewport({ threshold: 0.99 });
  await set('offset', 0.1);
  expect([await isOnScreen('#camera canvas'), await text('#status')]).toEqual([
    true,
    expect.not.stringMatching(/^Verified/),
  ]);
  const fixed = await (await page.$('#camera canvas')).boundingBox();
  expect(fixed.y + fixed.height).toBeLessThan(740 / 3);
  await drop('empty.ply', '');
  expect(await isOnScreen('#notice')).toBe(true);
});

/** Runs in the page. It lists the kernels that are compiled, and holds back those of `picked` while told to. */
function holdPickKernels() {
  const compile = GPUDevice.prototype.createComputePipelineAsync;
  const held = new Promise((resolve) => (globalThis.releaseKernels = resolve));
  globalThis.kernels = [];
  GPUDevice.prototype.createComputePipelineAsync = async function (descriptor) {
    const { module, entryPoint, constants } = descriptor.compute;
    globalThis.kernels.push(JSON.stringify([module.label, entryPoint, constants]));
    if (entryPoint === 'hitCandidates') await held;
    return compile.call(this, descriptor);
  };
}

extended(
  'the CPU answers a hover until the GPU can, on a dropped model too, and no kernel is compiled twice',
  async () => {
    await page?.close();
    page = await site.open('', DESKTOP, holdPickKernels);
    const waitForText = (selector, pattern) =>
      page.waitForFunction(`${pattern}.test(document.querySelector('${selector}').textContent)`);
    await waitForText('#hit', /triangle.*CPU/);
    await page.mouse.move(150, 380);
    await page.waitForFunction(() => {
      const { x, width } = document.querySelector('.aim').getBoundingClientRect();
      return Math.abs(x + width / 2 - 150) < 2;
    });
    expect([await text('#snap span'), await text('#selected span')]).toEqual([
      expect.stringMatching(/^vertex [\d,]+, seen or not$/),
      'preparing…',
    ]);

    // The dragon's job is still held when the cube replaces it, and must not answer for the cube afterwards.
    await page.waitForFunction("kernels.some((kernel) => kernel.includes('hitCandidates'))");
    await startDrop('cube.obj', CUBE_OBJ);
    await waitForText('#status', /^Showing cube/);
    await page.mouse.move(300, 300);
    await page.waitForFunction(() => {
      const { x, width } = document.querySelector('.aim')?.getBoundingClientRect() ?? {};
      return Math.abs(x + width / 2 - 300) < 2;
    });
    const hit = await text('#hit span');
    expect([hit, await text('#hit time')]).toEqual([
      expect.stringMatching(/^triangle \d\d?$/),
      expect.stringMatching(/^CPU/),
    ]);

    await page.evaluate('releaseKernels()').then(idle);
    expect([await text('#hit span'), await text('#hit time'), await text('#snap span')]).toEqual([
      hit,
      expect.stringMatching(/^GPU/),
      expect.not.stringMatching(/seen or not/),
    ]);
    const kernels = await page.evaluate('kernels');
    expect(kernels).toEqual([...new Set(kernels)]);
  },
);

test('without WebGPU it says why, and shows the model from the CPU', async () => {
  await reload(DESKTOP, 'delete Navigator.prototype.gpu');
  expect(await text('#notice')).toMatch(/no navigator.gpu.*on the CPU/);
  const first = await look();
  expect([first.inside > 30_000, (await look('#outside')).plane > 300]).toEqual([true, true]);
  await set('convention', 'phigs');
  expect(change(first, await look())).toBeLessThan(0.01);
  await expectVerified();
});
