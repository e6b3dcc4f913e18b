import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** The URL of a server on loopback that lasts for this test. Its query is a secret. */
export async function serving(answer) {
  const server = createServer(answer);
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}/data?signature=secret`;
}

/** Answers with the range that is asked for, or at `most` so many bytes of it. */
export function sendRange(bytes, { headers }, response, most = Infinity) {
  const [, first, asked] = /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '') ?? [];
  if (first === undefined) return response.setHeader('content-length', bytes.length).end(bytes);
  const last = Math.min(asked === '' ? Infinity : +asked, bytes.length - 1, +first + most - 1);
  response
    .writeHead(206, { 'content-range': `bytes ${first}-${last}/${bytes.length}`, 'content-length': last + 1 - first })
    .end(bytes.subarray(+first, last + 1));
}
