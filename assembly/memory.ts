// Typed-array methods move shared memory a word at a time; these run at the speed of memset and memmove.

/** Sets `bytes` bytes to `value`. */
export function fillBytes(target: usize, value: u8, bytes: usize): void {
  memory.fill(target, value, bytes);
}

/** Copies `bytes` bytes. */
export function copyBytes(target: usize, source: usize, bytes: usize): void {
  memory.copy(target, source, bytes);
}
