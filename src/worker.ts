// The entry point of a worker. The build embeds it as text, and also ships it as lanefold/worker.js.

import { importCollector } from './collectors/composition/import-collector.js';
import { FACTORIES, WORKER_FACTORIES } from './collectors/plan-factories.js';
import { decodeCsv } from './files/csv/decode.js';
import { decodeNdjson } from './files/ndjson/decode.js';
import { decodeParquet } from './files/parquet/decode.js';
import { serve, type WorkerPort } from './workers/serve.js';

const scope = globalThis as unknown as WorkerPort & { lanefoldPort?: WorkerPort };

serve(scope.lanefoldPort ?? scope, new Map([...FACTORIES, ...WORKER_FACTORIES, ['importCollector', importCollector]]), {
  csv: decodeCsv,
  ndjson: decodeNdjson,
  parquet: decodeParquet,
});
