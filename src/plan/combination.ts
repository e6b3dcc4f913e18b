import type { Definition } from './definition.js';

/** A collector's containers, combined in order. None is made until one is needed, as a user may count them. */
export class Combination {
  /** Boxed, as a user's container may be any value. */
  private state: { container: unknown } | undefined;

  constructor(protected readonly definition: Definition) {}

  get container(): unknown {
    this.state ??= { container: this.definition.supplier() };
    return this.state.container;
  }

  /** Merges in the container of the rows that follow. */
  append(container: unknown): void {
    this.state = { container: this.state ? this.definition.combiner(this.state.container, container) : container };
  }
}
