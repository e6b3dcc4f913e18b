import { EncodedSeries } from '../../columns/encoded-series.js';
import { type Frame, unknownInnerField, VALUES } from '../../columns/frame.js';
import { hasGetter } from '../../columns/inner-fields.js';
import type { Series } from '../../columns/series.js';
import { failure } from '../../core/errors.js';
import { isAbsent } from '../../core/missing.js';
import {
  type ComparedPath,
  type Demands,
  describePath,
  type NeededPath,
  type Path,
  refutation,
  requireComparable,
} from '../../expressions/demands.js';
import { type ComparedType, comparedTypeOf } from '../../selectors/comparable.js';
import { fallsOnDayBefore } from '../../selectors/time-zone.js';

/** Stands for a value that only a user's getter knows. The check calls no such function. */
const UNKNOWN = new Proxy({}, { has: () => true, get: (_, __, self) => self });

function valueAt(element: unknown, path: Path): unknown {
  return path.reduce(
    (holder, name) => (hasGetter(holder, name) ? UNKNOWN : (holder as Record<string, unknown> | undefined)?.[name]),
    element,
  );
}

/** What has been seen of the values at a path. */
class Sightings {
  readonly types: ComparedType[] = [];
  /** The first that was not missing. */
  first: unknown;

  constructor(readonly path: Path) {}

  see(value: unknown, isFloat32 = false): void {
    if (isAbsent(value)) return;
    const type = isFloat32 ? 'float32' : comparedTypeOf(value);
    this.first ??= value;
    if (!this.types.includes(type)) this.types.push(type);
  }
}

/** A search for a value that shows some demand to be met. */
interface Search {
  readonly sightings: readonly Sightings[];
  isMet(): boolean;
  /** Throws if values were seen, and none met it. */
  conclude(areColumns: boolean): void;
}

function fieldSearch(path: Path): Search {
  const name = path.at(-1) as string;
  const holders = new Sightings(path.slice(0, -1));
  let isFound = false;
  holders.see = (holder) => {
    holders.first ??= holder;
    isFound ||= !isAbsent(holder) && name in Object(holder);
  };
  return {
    sightings: [holders],
    isMet: () => isFound,
    conclude() {
      const { first } = holders;
      if (!isAbsent(first)) throw unknownInnerField(path, typeof first === 'object' ? Object.keys(first) : []);
    },
  };
}

const spellsValue = (value: unknown): boolean => typeof value === 'string' && /^-?\d/.test(value);

function matchSearch(compared: ComparedPath): Search {
  const { path, other, comparison } = compared;
  const sightings = (other ? [path, other] : [path]).map((each) => new Sightings(each));
  const [own, others] = sightings as [Sightings, Sightings?];
  return {
    sightings,
    isMet: () =>
      sightings.every(({ types }) => types.length > 0) && !refutation(compared, own.types, others?.types ?? []),
    conclude(areColumns) {
      // Objects have no types, and may happen to lack one that is tested for. Text that spells their values is surely a mistake.
      const isMisspelt =
        ['exact', 'key', 'property'].includes(comparison.rules) && [own.first, comparison.constant].some(spellsValue);
      if (areColumns || isMisspelt) requireComparable(compared, own.types, others?.types ?? []);
    },
  };
}

/** Whether one value of a column shows the type of all. */
const hasOneType = (series: Series): boolean =>
  !(series instanceof EncodedSeries && series.holdsItems) &&
  (series.layout.dictionary === undefined || series.layout.dictionary.holds !== undefined);

/** Holds a job's demands against the values of its source. Nearly always, the first value settles each. */
export class DemandCheck {
  private open: readonly Search[];
  private areColumns = false;

  private readonly calendars: readonly NeededPath[];

  constructor({ within, needs, comparisons }: Demands) {
    this.calendars = needs.filter(({ need }) => need === 'calendar');
    this.open = [...within.map(fieldSearch), ...comparisons.map(matchSearch)];
  }

  get isDone(): boolean {
    return this.open.length === 0;
  }

  see(element: unknown): void {
    for (const search of this.open) for (const each of search.sightings) each.see(valueAt(element, each.path));
    if (this.open.some((search) => search.isMet())) this.open = this.open.filter((search) => !search.isMet());
  }

  seeFrame(frame: Frame): this {
    this.areColumns = true;
    for (const need of this.calendars) requireSameDays(frame, need);
    for (const search of this.open) for (const each of search.sightings) seeColumn(frame, each, search);
    this.open = this.open.filter((search) => !search.isMet());
    return this;
  }

  /** Throws for the first demand that the values so far do not meet. */
  conclude(): void {
    for (const search of this.open) search.conclude(this.areColumns);
  }
}

function requireSameDays(frame: Frame, { path, timeZone = 'UTC' }: NeededPath): void {
  const [name] = frame.isTable ? path : [VALUES];
  if (name === undefined || !frame.find(name)?.layout.holdsDays || !fallsOnDayBefore('UTC', timeZone)) return;
  const message = `The dates of ${describePath(path)} have no time, and each counts as its midnight in UTC, which is the day before in ${timeZone}. Leave the timeZone out.`;
  throw failure(TypeError, 'VALUE_TYPE', message);
}

function seeColumn(frame: Frame, sightings: Sightings, search: Search): void {
  const [name, ...inner] = frame.isTable ? sightings.path : [VALUES, ...sightings.path];
  const series = name === undefined ? undefined : frame.find(name);
  if (series === undefined) return;
  // A function gets what the column's own library shows, which may be of any type.
  if (series.shown) return void sightings.see(UNKNOWN);
  const [isUniform, isFloat32] = [
    inner.length === 0 && hasOneType(series),
    inner.length === 0 && series.layout.storage.name === 'Float32Array',
  ];
  for (let row = 0; row < series.length && !search.isMet(); row++) {
    const value = valueAt(series.at(row), inner);
    sightings.see(value, isFloat32);
    if (isUniform && !isAbsent(value)) return;
  }
}
