/** A column of numbers or dates, drawn as a histogram. The bars at its ends also hold the values beyond them. */
export interface Scale {
  title: string;
  min: number;
  max: number;
  bins: number;
  isTime?: boolean;
}

/** A column of text or booleans, drawn as a bar for each of these values. */
export interface Category {
  title: string;
  values: readonly (string | boolean)[];
  /** Whether one more bar holds all the other rows. */
  hasOthers: boolean;
}

/** What each chart shows, by the name of its column. */
export type Dimensions = Record<string, Scale | Category>;

/** The numbers from one up to another. A range that reaches the end of its chart goes on to infinity. */
export interface Range {
  from: number;
  to: number;
}

/** What is selected on a chart: a range, or the positions of some bars. */
export type Brush = Range | { of: Category; among: readonly number[] };

/** The brushes, by the names of their columns. */
export type Selection = ReadonlyMap<string, Brush>;

/** The charts of the flights. */
export const FLIGHT_SCALES = {
  delay: { title: 'Arrival delay (minutes)', min: -60, max: 180, bins: 48 },
  distance: { title: 'Distance (miles)', min: 0, max: 3000, bins: 40 },
  hour: { title: 'Hour of departure', min: 0, max: 24, bins: 24 },
} satisfies Dimensions;
