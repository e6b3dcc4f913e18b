/** Bytes that can be read at any position. */
export interface RandomAccess {
  readonly size: number;
  /** Fills `target`, which must not reach past the end. */
  read(target: Uint8Array, position: number): Promise<void>;
  close(): Promise<void>;
}
