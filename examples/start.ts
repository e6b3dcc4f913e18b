// npm start summarises the flights, and npm start -- my.csv is the package's command.
import { summarizeFlights } from './flights.js';

if (process.argv.length === 2) await summarizeFlights();
else {
  // npm runs a script in the package's folder, and says where it was called from.
  process.chdir(process.env.INIT_CWD ?? '.');
  await import(new URL('../dist/node/cli.mjs', import.meta.url).href);
}
