import type { ScanRequest } from '../../scan/reader.js';
import type { CsvType } from '../text/cells.js';
import { Evidence } from '../text/evidence.js';
import type { CsvFile, FileColumn, FileOptions } from './csv-file.js';
import { positionOf } from './names.js';

/** The checked options of `readCsv`. */
export interface ReaderOptions extends FileOptions {
  readonly columns?: readonly string[] | undefined;
}

/** The columns of all the files, matched by name. */
export class Catalog {
  readonly names: string[] = [];
  private readonly evidence = new Map<string, Evidence>();
  private readonly types: readonly (readonly [string, CsvType | undefined])[];

  constructor(private readonly options: ReaderOptions) {
    this.types = Object.entries(options.types ?? {});
  }

  /** The columns of a file, by their names here. */
  columnsOf({ names }: CsvFile): Map<string, FileColumn> {
    const earlier = this.names.filter((name) => this.evidence.size > 0 && !names.includes(name));
    const declared = new Map(this.types.map(([name, type]) => [positionOf(name, names), type]));
    const columns = new Map<string, FileColumn>();
    for (const [index, own] of names.entries()) {
      const name = this.evidence.has(own) ? own : (earlier[positionOf(own, earlier)] ?? own);
      if (!this.evidence.has(name)) {
        this.names.push(name);
        this.evidence.set(name, new Evidence(name, declared.get(index), this.options));
      }
      if (!columns.has(name)) columns.set(name, { index, evidence: this.evidence.get(name) as Evidence });
    }
    return columns;
  }

  /** For each column of the table that a job gets, its name here. */
  chosenBy({ names, exactNames, callsOnWhole, isWhole, folders }: ScanRequest): Map<string, string> {
    // A folder's column yields only to one of its very name.
    const resolve = (wanted: readonly string[], among: readonly string[]): [string, string][] =>
      wanted.flatMap((name) => {
        const position = folders.names.includes(name) ? among.indexOf(name) : positionOf(name, among);
        return position < 0 ? [] : [[name, among[position] as string]];
      });
    const offered = new Map(
      this.options.columns ? resolve(this.options.columns, this.names) : this.names.map((name) => [name, name]),
    );

    const named = resolve(names, [...offered.keys()]);
    // A whole row has a column under the spelling that the job uses.
    const whole = [...(isWhole ? offered.keys() : [])].map(
      (name): [string, string] => named.find(([, own]) => own === name) ?? [name, name],
    );
    const exact = [...offered.keys()].flatMap((name): [string, string][] =>
      callsOnWhole || exactNames.includes(name) ? [[name, name]] : [],
    );
    return new Map([...whole, ...named, ...exact].map(([name, own]) => [name, offered.get(own) as string]));
  }

  evidenceOf(name: string): Evidence {
    return this.evidence.get(name) as Evidence;
  }
}
