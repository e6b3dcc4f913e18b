// Stands for the kernels in a worker's script. A worker is sent them already compiled, and never loads them itself.

/** No module at all. */
export const WASM_HEX: string = '';
/** Of no use without a module. */
export const SHARED_FLAG_OFFSET = 0;
