// npm start summarises the flights, and npm start -- my.csv describes a file of your own.
import { resolve } from 'node:path';
import { describeFile } from './describe.js';
import { summarizeFlights } from './flights.js';

const [path] = process.argv.slice(2);
try {
  // npm runs a script in the package's folder, and says where it was called from.
  await (path === undefined ? summarizeFlights() : describeFile(resolve(process.env.INIT_CWD ?? '', path)));
} catch (error) {
  if (!(error instanceof Error && `${Reflect.get(error, 'code')}`.startsWith('ERR_LANEFOLD'))) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
