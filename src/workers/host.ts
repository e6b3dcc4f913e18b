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

/** What differs between Node and browsers. The build puts one of the two behind `#host`. */
export interface Host {
  /** Starts a worker from `url` if there is one, and else from the embedded script. */
  spawn(url: string | undefined, listener: PortListener): Port;
  /** How many threads can run at once. */
  coreCount(): number;
}
