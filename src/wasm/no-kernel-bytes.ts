import type { EmbeddedModule } from './compile.js';

/** A worker is sent the compiled kernels, so its script has this in place of their bytes. */
export const EMBEDDED: EmbeddedModule = { text: '', commonest: [], sharedFlagOffset: 0 };
