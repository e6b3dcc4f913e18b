// The demo, and the page on dashboards, as a visitor meets them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { hasChromium, launchChromium } from '../support/chromium.js';
import { fileWriter } from '../support/files.js';
import { serving } from '../support/servers.js';
import { ROOT } from './installed.js';

const { write } = await fileWriter();
const SETTLED = /flights selected.*Plain loop: [\d.]+ ms\.$/;

describe.skipIf(!hasChromium)('in Chromium', () => {
  let browser;
  let demo;
  let url;

  beforeAll(async () => {
    demo = spawn(process.execPath, ['--import', 'tsx', 'examples/demo/serve.ts', '0'], {
      cwd: ROOT,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    [browser, [url]] = await Promise.all([
      launchChromium(),
      once(demo.stdout, 'data').then((said) => String(said).match(/http\S+/)),
    ]);
  });
  afterAll(async () => {
    demo.kill();
    await browser.close();
  });

  async function visit(address, options) {
    const page = await browser.newPage(options);
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    onTestFinished(() => page.close().then(() => expect(errors).toEqual([])));
    await page.goto(address);
    return page;
  }

  const says = (page, section, pattern) =>
    expect.poll(() => page.textContent(`${section} .status`), { timeout: 60_000 }).toMatch(pattern);
  const count = async (page) => (await page.textContent('#flights .status')).split(' ')[0];
  const shoot = (page, name, fullPage) =>
    process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, name), fullPage });

  async function drag(page, plot, from, to) {
    await plot.scrollIntoViewIfNeeded();
    const { x, y } = await plot.boundingBox();
    await page.mouse.move(x + from, y + 80);
    await page.mouse.down();
    await page.mouse.move(x + to, y + 80, { steps: 5 });
  }

  test('the demo brushes the flights, charts files, and keeps up with live readings', async () => {
    const page = await visit(url, { viewport: { width: 1180, height: 740 } });
    await says(page, '#flights', SETTLED);
    expect(await count(page)).toBe('3,000,000');
    expect(await page.locator('#flights tbody tr').first().locator('td').allTextContents()).toEqual([
      'ORD',
      '166,341',
      '9.3',
      '24.7%',
    ]);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    expect(await page.textContent('#isolation')).toContain('is cross-origin isolated');
    expect(await page.textContent('#flights pre')).toContain('.parallel().collect(');

    const [delays, , hours] = await page.locator('#flights .plot').all();
    const before = await delays.innerHTML();
    await drag(page, hours, 240, 300);
    await says(page, '#flights', /^(?!3,000,000)/);
    expect(await delays.innerHTML()).not.toBe(before);
    expect(await page.textContent('#flights tbody')).not.toContain('166,341');
    await page.mouse.up();
    await says(page, '#flights', SETTLED);
    await shoot(page, 'demo.png');
    const [evening, box] = [await count(page), await hours.locator('.brush').boundingBox()];
    await drag(page, hours, 270, 130);
    await page.mouse.up();
    await says(page, '#flights', new RegExp(`^(?!${evening})`));
    const moved = await hours.locator('.brush').boundingBox();
    expect([Math.round(moved.width - box.width), moved.x < box.x - 100]).toEqual([0, true]);
    await page.getByRole('button', { name: 'Reset' }).click();
    await says(page, '#flights', /^3,000,000/);

    const name = '<img src=x onerror=alert(1)>';
    const select = `select i % 100 as "${name}", ['<b>a</b>', 'b'][1 + (i % 4 = 0)::int] as k, date '2024-01-01' + (i % 90)::int as day, hash(i) as id`;
    for (const [extension, options, more] of [
      ['csv', '', ', i / 7 as x'],
      ['parquet', '', ', {ms: i / 7} as res'],
      ['ndjson', 'format json', ', {ms: i / 7} as res, [1] as list'],
    ]) {
      await page.setInputFiles(
        '#own input',
        await write(`${select}${more} from range(20000) t(i)`, options, extension),
      );
      await says(page, '#own', new RegExp(`${extension}: 20,000 rows.*5 of 5 columns. 20,000 selected`));
      expect(await page.locator('#own h3').allTextContents()).toEqual([
        name,
        'k',
        'day',
        'id',
        extension === 'csv' ? 'x' : 'res.ms',
      ]);
      await page.getByRole('button', { name: '<b>a</b>' }).click();
      await says(page, '#own', / 15,000 selected/);
    }
    expect(await page.locator('#own img, #own b').count()).toBe(0);
    await page.locator('#live .plot').scrollIntoViewIfNeeded();
    await says(page, '#live', /^[\d,]+ readings a second/);
    expect(await page.locator('#live tbody tr').count()).toBe(8);
    await shoot(page, 'wide.png', true);

    await page.setInputFiles('#own input', { name: 'cut.ndjson', mimeType: '', buffer: Buffer.from('{"a":1}\n{"a"') });
    await says(page, '#own', /^Cannot read cut.ndjson, line 2/);
    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(['x\n', '1\n'.repeat(1e7)], 'long.csv'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    });
    await page.getByRole('button', { name: 'Cancel' }).dispatchEvent('click');
    await says(page, '#own', /^Cancelled/);
  });

  test('on a phone, and without isolation, it gives the same answers and still scrolls', async () => {
    const page = await visit(`${url}?isolated=no`, {
      viewport: { width: 375, height: 700 },
      hasTouch: true,
      isMobile: true,
    });
    await says(page, '#flights', SETTLED);
    expect(await page.textContent('#isolation')).toContain('is not cross-origin isolated');
    expect(await page.textContent('#flights tbody tr')).toBe('ORD166,3419.324.7%');
    const { x, y } = await page.locator('#flights .plot').first().boundingBox();
    const session = await page.context().newCDPSession(page);
    const swipe = async (across, down) => {
      const at = (step) => [{ x: x + 100 + (across * step) / 8, y: y + 100 + (down * step) / 8 }];
      for (let step = 0; step <= 8; step++)
        await session.send('Input.dispatchTouchEvent', {
          type: step === 0 ? 'touchStart' : 'touchMove',
          touchPoints: at(step),
        });
      await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
    };
    await swipe(120, 0);
    await says(page, '#flights', /^(?!3,000,000).*Plain loop: [\d.]+ ms\.$/);
    const selected = await count(page);
    await page.evaluate(() => {
      window.brushChanges = 0;
      new MutationObserver((changes) => {
        window.brushChanges += changes.length;
      }).observe(document.querySelector('#flights .brush'), { attributeFilter: ['hidden'] });
    });
    await swipe(0, -200);
    await expect.poll(() => page.evaluate(() => scrollY)).toBeGreaterThan(100);
    expect([await count(page), await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([
      selected,
      375,
    ]);
    expect(await page.evaluate(() => window.brushChanges)).toBe(0);
    await shoot(page, 'narrow.png', true);
  });

  test("the manual's React hook survives strict mode, and its worker answers", async () => {
    const blocks = [
      ...readFileSync(join(ROOT, 'docs/guide/dashboards.md'), 'utf8').matchAll(/^```\w+\n([\s\S]*?)^```/gm),
    ].map(([, code]) => code);
    const having = (...parts) => parts.map((part) => blocks.find((code) => code.includes(part))).join('\n');
    const bundled = async (contents) =>
      (
        await esbuild.build({
          stdin: { contents, loader: 'tsx', resolveDir: ROOT },
          bundle: true,
          format: 'esm',
          jsx: 'automatic',
          write: false,
        })
      ).outputFiles[0].text;
    const app = `${having('function useAnswer', 'function Total', 'new Worker')}
      import { StrictMode } from 'react'; import { createRoot } from 'react-dom/client';
      const root = createRoot(document.querySelector('main'));
      window.show = (least) => root.render(least === undefined ? null : <StrictMode><Total url="sales.csv" least={least} /></StrictMode>);
      window.askWorker = askWorker;`;
    const files = {
      '/': '<main></main><script type="module" src="app.js"></script>',
      '/app.js': await bundled(app),
      '/worker.js': await bundled(having('self.onmessage')),
      '/sales.csv': 'city,price\nOslo,20\nLima,8\nOslo,10\n',
    };
    const address = await serving(({ url: path }, response) =>
      response.writeHead(200, { 'content-type': path === '/' ? 'text/html' : 'text/javascript' }).end(files[path]),
    );
    const page = await visit(new URL('/', address).href);
    for (const [least, text] of [
      [9, '30'],
      [15, '20'],
      [undefined, ''],
      [0, '38'],
    ]) {
      await page.evaluate((given) => show(given), least);
      await expect.poll(() => page.textContent('main'), { timeout: 20_000 }).toBe(text);
    }
    expect(await page.evaluate(() => askWorker(9))).toEqual([{ city: 'Oslo', total: 30 }]);
  });
});
