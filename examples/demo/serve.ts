// Serves the demo on loopback: npm run demo -- [port]
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { FLIGHTS_FILE } from '../flights-file.js';

const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

const { outputFiles } = await build({
  entryPoints: [beside('main.ts'), beside('plain-loop.ts')],
  outdir: '.',
  bundle: true,
  format: 'esm',
  write: false,
});
const files = new Map<string, [type: string, content: Uint8Array]>([
  ['/', ['text/html', readFileSync(beside('index.html'))]],
  ['/style.css', ['text/css', readFileSync(beside('style.css'))]],
  ['/query.ts', ['text/plain', readFileSync(beside('query.ts'))]],
  ['/heat-map.ts', ['text/plain', readFileSync(beside('heat-map.ts'))]],
  ['/live.ts', ['text/plain', readFileSync(beside('live.ts'))]],
  ['/main.js', ['text/javascript', outputFiles[0].contents]],
  ['/plain-loop.js', ['text/javascript', outputFiles[1].contents]],
  ['/flights.parquet', ['application/octet-stream', readFileSync(FLIGHTS_FILE)]],
]);

/** These make a page cross-origin isolated, so that its workers share memory. */
const ISOLATION = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

const server = createServer(({ url = '', headers }, response) => {
  const [path, query] = url.split('?');
  const [type, content] = files.get(path) ?? [];
  if (content === undefined) return response.writeHead(404).end();
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '') ?? [];
  const body = content.subarray(Number(first ?? 0), last ? Number(last) + 1 : undefined);
  response.writeHead(first === undefined ? 200 : 206, {
    'content-type': type,
    'content-length': body.length,
    ...(first && { 'content-range': `bytes ${first}-${Number(first) + body.length - 1}/${content.length}` }),
    ...(query !== 'isolated=no' && ISOLATION),
  });
  response.end(body);
});
await once(server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1'), 'listening');
console.log(`The demo is at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
