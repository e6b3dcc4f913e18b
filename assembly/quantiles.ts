import { at } from './lanes';

/**
 * Sorts values of 4 or 8 bytes by their group ids, stably. `ends`, zeroed, is left with where each
 * group's values end. Unlike other kernels it takes any number of rows.
 */
export function sortByGroup(
  width: u32,
  data: usize,
  ids: usize,
  count: u32,
  ends: usize,
  groups: u32,
  target: usize,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const end = at<u32>(ends, load<u32>(at<u32>(ids, i)));
    store<u32>(end, load<u32>(end) + 1);
  }
  for (let id: u32 = 0, start: u32 = 0; id < groups; id++) {
    const size = load<u32>(at<u32>(ends, id));
    store<u32>(at<u32>(ends, id), start);
    start += size;
  }
  for (let i: u32 = 0; i < count; i++) {
    const end = at<u32>(ends, load<u32>(at<u32>(ids, i)));
    const position = load<u32>(end);
    store<u32>(end, position + 1);
    if (width === 8) store<u64>(at<u64>(target, position), load<u64>(at<u64>(data, i)));
    else store<u32>(at<u32>(target, position), load<u32>(at<u32>(data, i)));
  }
}
