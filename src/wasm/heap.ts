import { failure } from '../core/errors.js';

/** The size of a WASM page, and the unit of the heap. */
export const PAGE = 65536;
/** The most pages that a WASM memory has: 4 GiB. */
export const MAX_PAGES = 65536;
/** Room after every allocation, as kernels read and write whole vectors past a tile's end. */
export const SLACK = 64;

const UNUSED = 0;
const FREED = -1;

/** Pages of a memory, held by one owner. */
export interface Block {
  readonly address: number;
  pages: number;
  /** Whether no one has written to it since the memory was made, so that it is all zeros. */
  readonly untouched: boolean;
}

/** The pages that hold `bytes`, and the slack after them. */
export function pagesFor(bytes: number): number {
  return Math.ceil((bytes + SLACK) / PAGE);
}

/** The error for a memory that cannot grow. */
export function outOfMemory(): Error {
  const cure = 'Use fewer groups or fewer threads, or release shared data that is no longer needed.';
  return failure(RangeError, 'OUT_OF_MEMORY', `The job's tables cannot grow: WASM memory is full. ${cure}`);
}

/**
 * Hands out the pages of a memory. `owners` names each page's thread, and a page is taken by one
 * compare-and-swap. With no lock, no thread ever waits, and one that dies leaves nothing but its
 * name on some pages.
 */
export class Heap {
  constructor(
    readonly owners: Int32Array,
    private readonly owner: number,
    /** Grows the memory to at least this many pages, or says that it cannot. */
    private readonly reach: (pages: number) => boolean,
  ) {}

  /** The lowest free run of pages that holds `bytes` and ends by page `limit`. */
  allocate(bytes: number, limit: number = this.owners.length): Block | undefined {
    const { owners } = this;
    const pages = pagesFor(bytes);
    // Page 0 holds the kernels' constant tables.
    for (let first = 1, end = 1; end < limit && first + pages <= limit; ) {
      if ((owners[end++] as number) > 0) first = end;
      else if (end - first === pages) {
        const untouched = this.claim(first, end);
        if (untouched !== undefined)
          return this.back(first, end) ? { address: first * PAGE, pages, untouched } : undefined;
        end = first;
      }
    }
    return undefined;
  }

  /** Lengthens a block where it lies, if the pages after it are free. */
  extend(block: Block, bytes: number): boolean {
    const first = block.address / PAGE + block.pages;
    const end = pagesFor(block.address + bytes);
    if (end <= first) return true;
    if (end > this.owners.length || this.claim(first, end) === undefined || !this.back(first, end)) return false;
    block.pages += end - first;
    return true;
  }

  free({ address, pages }: Block): void {
    this.release(address / PAGE, address / PAGE + pages);
  }

  /** Gives the pages of the first `bytes` of a block to another owner, and frees the rest. */
  handOver({ address, pages }: Block, bytes: number, owner: number): void {
    const first = address / PAGE;
    for (let page = 0; page < pages; page++)
      Atomics.store(this.owners, first + page, page < pagesFor(bytes) ? owner : FREED);
  }

  /** Frees all that an owner still holds. */
  freeAllOf(owner: number): void {
    const { owners } = this;
    for (let page = owners.indexOf(owner); page >= 0; page = owners.indexOf(owner, page + 1))
      Atomics.store(owners, page, FREED);
  }

  /** How many of the first `pages` pages someone holds. */
  heldAmong(pages: number): number {
    let held = 0;
    for (let page = 0; page < pages; page++) if ((this.owners[page] as number) > 0) held++;
    return held;
  }

  /** Takes every page of the run and tells whether all were unused, or takes none. */
  private claim(first: number, end: number): boolean | undefined {
    let untouched = true;
    for (let page = first; page < end; page++) {
      const state = Atomics.load(this.owners, page);
      if (state > 0 || Atomics.compareExchange(this.owners, page, state, this.owner) !== state) {
        this.release(first, page);
        return undefined;
      }
      untouched &&= state === UNUSED;
    }
    return untouched;
  }

  private back(first: number, end: number): boolean {
    if (this.reach(end)) return true;
    this.release(first, end);
    return false;
  }

  private release(first: number, end: number): void {
    for (let page = first; page < end; page++) Atomics.store(this.owners, page, FREED);
  }
}
