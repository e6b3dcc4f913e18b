// npm start summarises a typed array and the flights, and npm start -- my.csv is the package's command.
import { summarizeSound } from './audio.js';
import { summarizeFlights } from './flights.js';

if (process.argv.length === 2) {
  summarizeSound();
  await summarizeFlights();
} else {
  // npm runs a script in the package's folder, and says where it was called from.
  process.chdir(process.env.INIT_CWD ?? '.');
  await import(new URL('../dist/node/cli.mjs', import.meta.url).href);
}
