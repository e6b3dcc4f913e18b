import { type Block, PAGE, SLACK } from './heap.js';

/** A page that is cut into cells of one size. */
interface Slab {
  readonly block: Block;
  /** The addresses of the cells that were freed. */
  readonly freed: number[];
  /** The address of the first cell that was never used. */
  next: number;
  inUse: number;
}

/** Part of a page, for an array so small that a whole one would be mostly waste. */
export interface Cell {
  readonly address: number;
  /** Its size, with the slack. */
  readonly bytes: number;
  readonly slab: Slab;
}

/** The most bytes that a cell holds. */
export const LARGEST_CELL: number = PAGE / 4 - SLACK;

/** Hands out cells whose sizes are powers of two, on one thread. A page goes back once all its cells have. */
export class Cells {
  /** For each size, the slabs that have a cell to spare. */
  private readonly open = new Map<number, Set<Slab>>();

  constructor(
    private readonly takePage: (bytes: number) => Block | undefined,
    private readonly freePage: (block: Block) => void,
  ) {}

  /** A cell that holds `wanted` bytes, not zeroed; `undefined` if there is no page for it. */
  allocate(wanted: number): Cell | undefined {
    const bytes = 1 << (32 - Math.clz32(wanted + SLACK - 1));
    const slabs = this.open.get(bytes) ?? new Set();
    this.open.set(bytes, slabs);
    let [slab] = slabs;
    if (slab === undefined) {
      const block = this.takePage(PAGE - SLACK);
      if (block === undefined) return undefined;
      slab = { block, freed: [], next: block.address, inUse: 0 };
      slabs.add(slab);
    }
    const address = slab.freed.pop() ?? slab.next;
    if (address === slab.next) slab.next += bytes;
    if (++slab.inUse === PAGE / bytes) slabs.delete(slab);
    return { address, bytes, slab };
  }

  free({ address, bytes, slab }: Cell): void {
    const slabs = this.open.get(bytes) as Set<Slab>;
    slab.freed.push(address);
    if (--slab.inUse > 0) slabs.add(slab);
    else {
      slabs.delete(slab);
      this.freePage(slab.block);
    }
  }
}
