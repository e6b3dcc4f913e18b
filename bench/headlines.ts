/** The whole jobs that `npm run bench` runs by default: each row's name, and what the manual calls it. */
export const HEADLINES: Readonly<Record<string, string>> = {
  'averages by a string (a CSV file of 4 million rows)': 'Averages by name, from a CSV file of 4 million rows',
  'averages by month (a CSV file with ISO timestamps)': 'Averages by month, from a CSV file of 4 million rows',
  'averages by route and hour (an NDJSON file of 2 million requests)':
    'Averages by route and hour, from 2 million lines of JSON',
  'average delay by origin (a Parquet file of 3 million flights, zstd)':
    'Delays by airport, from a Parquet file of 3 million flights',
  'averages by key (a Parquet file of 4 million rows, Snappy)':
    'Averages by key, from a Parquet file of 4 million rows',
  'averages by a Utf8 key (Arrow, not shared)': 'Averages by name, from an Arrow table of 4 million rows',
  'averages by a string (two million objects)': 'Averages by name, from 2 million objects',
  'summary (a plain array)': 'Sum and bounds of a plain array of 4 million numbers',
  'price * qty by key, as arrows (shared orders)': 'Revenue by key, from 8 million shared rows',
  'TPC-H Q6, as arrows (shared lineitem)': 'A filtered sum, from 6 million shared rows',
  'averages by month, in a zone (shared sales)': 'Averages by month in a time zone, from 8 million shared rows',
  'summingDouble (prices)': 'The sum of 17 million shared numbers',
  'median (prices)': 'The median of 17 million shared numbers',
  'a moving average of 100 (4 million prices)': 'A moving average of 4 million shared numbers',
};
