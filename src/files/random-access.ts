/** Some bytes of a file. */
export type ByteRange = readonly [start: number, length: number];

/** Bytes that can be read at any position. */
export interface RandomAccess {
  readonly size: number;
  /** Whether all the bytes were downloaded, and are held for as long as this is. */
  readonly isDownloaded?: boolean;
  /** Fills `target`, which must not reach past the end. */
  read(target: Uint8Array, position: number): Promise<void>;
  /** Says which ranges will be read, where it pays to fetch near ones together. */
  expect?(ranges: readonly ByteRange[]): void;
  /** Throws unless all that was read is of one version of the file. */
  requireUnchanged?(): Promise<void>;
  /** Gives back what the system lends it. It may be read again afterwards. */
  close(): Promise<void>;
}

/** Bytes that are read from their start to their end. */
export interface OrderedInput {
  /** Reads some bytes into `target` and gives their number, which is 0 only at the end. */
  read(target: Uint8Array): Promise<number>;
  /** How long it is; or seems to be, once so many bytes have been taken. */
  size(taken: number): number | undefined;
  close(): Promise<unknown>;
  /** What it takes to read it again from its start. */
  readonly reopening: 'cheap' | 'download' | 'impossible';
}

/** What the system tells of a file. */
export interface FileFacts {
  /** `undefined` for a pipe. */
  readonly size: number | undefined;
  /** The same for one file, by whatever path it is opened. */
  readonly identity: string;
  readonly modified: number;
}

/** A file that is open for reading, with the facts of when it was opened. */
export interface OpenFile extends FileFacts {
  /** Its facts as they are now. */
  stat(): Promise<FileFacts>;
  /** Reads some bytes at a position, or else the next ones, and gives their number. */
  read(target: Uint8Array, position?: number): Promise<number>;
  close(): Promise<void>;
}

/** The files in a folder, at any depth, or those that a glob finds. */
export interface Folder {
  readonly root: string;
  /** Their paths from the root, with slashes. */
  readonly paths: readonly string[];
  /** Given for a glob: whether it matches a file itself, and not only a folder above that. */
  readonly matches: ((path: string) => boolean) | undefined;
  /** Given if some of them belong to a table whose log says which files count. */
  readonly tableFormat: string | undefined;
}
