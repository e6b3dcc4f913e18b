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

const { write, query } = await fileWriter();
const FLIGHTS = join(ROOT, 'node_modules/vega-datasets/data/flights-3m.parquet');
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

  async function brushAll(page, plot) {
    await drag(page, plot, 1, (await plot.boundingBox()).width - 1);
    await page.mouse.up();
  }
  const give = (page, name, text) =>
    page.setInputFiles('#own input', { name, mimeType: '', buffer: Buffer.from(text) });
  const linesOf = (count, lineOf) => Array.from({ length: count }, (_, i) => `${lineOf(i)}\n`).join('');

  test('every row can be selected, and the loop is held only against the selection that it was asked', async () => {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    // The loop's answers come late, as on a slow machine.
    await page.route('**/plain-loop.js', async (route) => {
      const late = 'const post = postMessage; self.postMessage = (data) => setTimeout(() => post(data), 700);';
      const response = await route.fetch();
      await route.fulfill({ response, body: `${late}${await response.text()}` });
    });
    await page.goto(url);
    await says(page, '#flights', SETTLED);
    await page.evaluate(() => {
      const status = document.querySelector('#flights .status');
      window.said = [];
      new MutationObserver(() => said.push(status.textContent)).observe(status, { childList: true });
    });
    const plots = await page.locator('#flights .plot').all();
    for (const end of [150, 200, 250]) {
      await drag(page, plots[0], end, end - 40);
      await page.mouse.up();
      await page.waitForTimeout(500);
    }
    await says(page, '#flights', /^(?!3,000,000).*Plain loop: [\d.]+ ms\.$/);
    for (const plot of plots) await brushAll(page, plot);
    await says(page, '#flights', /^3,000,000.*Plain loop: [\d.]+ ms\.$/);
    expect(await page.locator('#flights .brush:visible').count()).toBe(3);
    expect((await page.evaluate(() => said)).filter((text) => text.includes('another answer'))).toEqual([]);

    await give(page, 'stars.csv', 'stars\n1\n2\n3\n4\n5\n');
    await says(page, '#own', /5 rows.* 5 selected/);
    expect(await page.locator('#own [aria-label="rect"] rect').count()).toBe(5);
    await give(
      page,
      'far.csv',
      `x,word\n${linesOf(3000, (i) => `${[1e9, -1e9, ''][i] ?? i % 50},${i === 9 ? '' : `w${i % 12}`}`)}`,
    );
    await says(page, '#own', /far.csv.* 3,000 selected/);
    for (const [i, bar] of (await page.locator('#own .value').all()).entries()) {
      await bar.click();
      if (i === 0) await says(page, '#own', / 250 selected/);
    }
    await says(page, '#own', / 3,000 selected/);
    await drag(page, page.locator('#own .plot'), 1, 150);
    await page.mouse.up();
    await says(page, '#own', /\. (?!3,000)[\d,]+ selected/);
    await brushAll(page, page.locator('#own .plot'));
    await says(page, '#own', / 3,000 selected/);
  });

  test('a column that starts late gets its chart, and one with a stray value costs only its own', async () => {
    const page = await visit(url);
    const rows = 200_000;
    const rowOf = (i) => ({ n: i % 7, late: i < rows - 50 ? undefined : i, ms: i === rows - 9 ? 'timeout' : i % 90 });
    for (const [name, text] of [
      ['a.csv', `n,late,ms\n${linesOf(rows, (i) => Object.values(rowOf(i)).join('000,').replace(',000', ','))}`],
      ['a.ndjson', linesOf(rows, (i) => JSON.stringify(rowOf(i)))],
    ]) {
      await give(page, name, text);
      await says(page, '#own', new RegExp(`${name}: 200,000 rows.*2 of 3 columns. 200,000 selected.* ms has `));
      expect(await page.locator('#own h3').allTextContents()).toEqual(['n', 'late']);
    }
  });

  test('the heat map zooms, and follows the brushes', async () => {
    const page = await visit(url, { viewport: { width: 1180, height: 740 } });
    await says(page, '#flights', SETTLED);
    await page.locator('#heat .map').scrollIntoViewIfNeeded();
    const inRange = async (where) =>
      (await query(`select count(*)::int from '${FLIGHTS}' where ${where}`))[0][0].toLocaleString('en-US');
    const whole = new RegExp(`^${await inRange('delay >= -60 and delay < 240')} flights.*from 0:00 to 24:00`);
    await says(page, '#heat', whole);
    await shoot(page, 'heat.png');
    await page.getByRole('button', { name: 'Zoom in' }).click();
    const middle = await inRange('delay >= 15 and delay < 165 and hour(date) between 6 and 17');
    await says(page, '#heat', new RegExp(`^${middle} flights.*from 6:00 to 18:00`));
    await page.locator('#heat .surface').hover();
    await page.mouse.wheel(0, -500);
    await says(page, '#heat', /from (8|9):\d\d to 1[45]:/);
    await shoot(page, 'heat-zoomed.png');
    await page.getByRole('button', { name: 'Show all' }).click();
    await says(page, '#heat', whole);
    await drag(page, page.locator('#flights .plot').last(), 240, 300);
    await page.mouse.up();
    await page.locator('#heat .map').scrollIntoViewIfNeeded();
    await says(page, '#heat', /^\d{3},\d{3} flights/);
  });

  test('at 320 pixels nothing overflows or overlaps, and the live table keeps its order and can be paused', async () => {
    const page = await visit(url, { viewport: { width: 320, height: 700 } });
    await says(page, '#flights', SETTLED);
    await give(
      page,
      `${'long'.repeat(20)}.csv`,
      `seconds,millis,${'name'.repeat(30)}\n${linesOf(900, (i) => `${1709283600 + i},${1709283600000 + 977 * i},${'word'.repeat(30)}`)}`,
    );
    await says(page, '#own', /900 selected/);
    for (const plot of await page.locator('#own .plot').all()) {
      const labels = await plot
        .locator('[aria-label="x-axis tick label"] text')
        .evaluateAll((all) =>
          all.map((label) => ({ text: label.textContent, ...label.getBoundingClientRect().toJSON() })),
        );
      expect(labels.length).toBeGreaterThan(1);
      expect(labels.slice(1).filter(({ left, text }, i) => left < labels[i].right || text === labels[i].text)).toEqual(
        [],
      );
    }
    await page.locator('#live .plot').scrollIntoViewIfNeeded();
    await says(page, '#live', /readings a second/);
    // The order would change only once the first readings have left the window.
    for (let look = 0; look < 16; look++) {
      await page.waitForTimeout(400);
      expect((await page.locator('#live td:first-child').allTextContents()).join('')).toBe('12345678');
    }
    await page.getByRole('button', { name: 'Pause' }).click();
    await page.waitForTimeout(1100);
    await says(page, '#live', /^Paused\.$/);
    await shoot(page, 'narrowest.png', true);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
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
