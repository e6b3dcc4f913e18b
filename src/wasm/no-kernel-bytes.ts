import type { EmbeddedModule } from './compile.js';

/** A worker is sent its kernels, so its script has this in place of their bytes. */
export const EMBEDDED: EmbeddedModule = { text: '', commonest: [], sharedFlagOffset: 0 };
