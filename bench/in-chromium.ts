import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { type Browser, chromium, type Page } from 'playwright-core';
import type { Timer } from './contender.js';
import { median } from './harness.js';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);

/** Whether Chromium can take part. */
export const hasChromium = executablePath !== undefined;

/** Isolation gives a page shared memory and a fine clock. */
const ISOLATING = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

/** A contender in a browser of its own: a function of a script in bench/pages, which gives one number. It counts the page's tasks of more than 50 ms. */
export function inChromium(name: string, run = 'run', isIsolated = true): Timer & { longTasks: number } {
  const headers = isIsolated ? ISOLATING : {};
  const entryPoints = [fileURLToPath(new URL(`pages/${name}.ts`, import.meta.url))];
  const server = createServer((request, response) => {
    if (request.url !== '/page.js') return response.writeHead(200, { ...headers, 'content-type': 'text/html' }).end();
    const { outputFiles } = buildSync({ entryPoints, bundle: true, format: 'esm', write: false });
    response.writeHead(200, { ...headers, 'content-type': 'text/javascript' }).end(outputFiles[0].text);
  });
  let browser: Browser;
  let page: Page;
  const time = (): Promise<[ms: number, figure: number]> =>
    page.evaluate(`import('/page.js').then(async (script) => {
      await new Promise((resolve) => setTimeout(resolve));
      globalThis.observer ??= new PerformanceObserver((list) => { globalThis.longTasks += list.getEntries().length; });
      globalThis.longTasks ??= observer.observe({ type: 'longtask' }) ?? 0;
      await new Promise((resolve) => setTimeout(resolve));
      const start = performance.now();
      const figure = await script.${run}();
      return [performance.now() - start, figure];
    })`);
  return {
    longTasks: 0,
    async first() {
      await once(server.listen(0, '127.0.0.1'), 'listening');
      browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
      page = await browser.newPage();
      await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
      const [ms, figure] = await time();
      return { ms, isAsync: false, figures: [figure] };
    },
    async round() {
      const times: number[] = [];
      while (times.length < 5) times.push((await time())[0]);
      return median(times);
    },
    async close() {
      this.longTasks = await page.evaluate('longTasks');
      await browser.close();
      server.close();
    },
  };
}
