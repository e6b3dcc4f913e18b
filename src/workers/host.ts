/** The calling thread's end of one worker. */
export interface Port {
  post(message: unknown, transfers: readonly ArrayBuffer[]): void;
  /** Whether the worker keeps the process alive. */
  setBusy(busy: boolean): void;
  /** Ends the worker. `gone` is called once it can write to shared memory no more. */
  terminate(gone: () => void): Promise<void>;
}

/** What a worker's port reports. */
export interface PortListener {
  message(data: unknown): void;
  death(cause: unknown): void;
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

/** What differs between Node and browsers. The build puts one of the two behind `#host`. */
export interface Host {
  /** Starts a worker from `url` if there is one, and else from the embedded script. */
  spawn(url: string | undefined, listener: PortListener): Port;
  /** How many threads can run at once. */
  coreCount(): number;
  /** Absent where there are no files, and a path is a relative URL. */
  openFile?(path: string | URL): Promise<OpenFile>;
}
