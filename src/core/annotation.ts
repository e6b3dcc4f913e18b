/** What is known of some objects, as in a `WeakMap`. */
export interface Annotation<Value> {
  get(owner: object): Value | undefined;
  set(owner: object, value: Value): void;
}

/** Makes the object that it is given the `this` of its subclass. */
class Adopting {
  constructor(owner: object) {
    // biome-ignore lint/correctness/noConstructorReturn: This is the one way to give a private field to an object that exists.
    return owner;
  }
}

/** An annotation that is a private field of its owners. A `WeakMap` of many short-lived keys slows the garbage collector. */
export function annotation<Value>(): Annotation<Value> {
  return class Annotated extends Adopting {
    #value: Value | undefined;

    static get(owner: object): Value | undefined {
      return Object(owner) === owner && #value in owner ? (owner as Annotated).#value : undefined;
    }

    static set(owner: object, value: Value): void {
      (#value in owner ? (owner as Annotated) : new Annotated(owner)).#value = value;
    }
  };
}
