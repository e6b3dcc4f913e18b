/** What stands for code-generation.ts in browsers, whose content security policy may forbid or report it. */
export function generated<Made>(_code: string, _site?: string): Made | undefined {
  return undefined;
}

/** With this, a bundler drops whatever only writes code. */
export const MAY_GENERATE: boolean = false;
