/** The columns that have a chart. */
export type Charted = 'delay' | 'distance' | 'hour';
/** The numbers of all the flights. */
export type Numbers = Record<Charted, Int32Array>;
/** The values from one up to another. */
export type Range = [from: number, to: number];
/** What is brushed on each chart. */
export type Selection = { [Name in Charted]?: Range };

/** What a chart shows. */
export type Dimension = { title: string; min: number; max: number; bins: number };

/** The charts. */
export const DIMENSIONS: Record<Charted, Dimension> = {
  delay: { title: 'Arrival delay (minutes)', min: -60, max: 180, bins: 48 },
  distance: { title: 'Distance (miles)', min: 0, max: 3000, bins: 40 },
  hour: { title: 'Hour of departure', min: 0, max: 24, bins: 24 },
};

/** Their names. */
export const CHARTED = Object.keys(DIMENSIONS) as Charted[];
