import { at } from './lanes';

/** Marks the rows whose rank reaches their group's bar, a u64. */
export function maskContenders(bars: usize, ids: usize, ranks: usize, count: u32, mask: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const bar = load<u64>(at<u64>(bars, load<u32>(at<u32>(ids, i))));
    store<u8>(mask + i, -i32(load<u64>(at<u64>(ranks, i)) >= bar) as u8);
  }
}

/** Deals the ranks round into `hands` hands, at most as many as there are ranks, and writes the greatest in each. */
export function bestOfHands(ranks: usize, count: u32, hands: u32, bests: usize): void {
  memory.copy(bests, ranks, 8 * hands);
  for (let first = hands; first < count; first += hands) {
    for (let i: u32 = 0, length = min(hands, count - first); i < length; i++)
      store<u64>(at<u64>(bests, i), max(load<u64>(at<u64>(bests, i)), load<u64>(at<u64>(ranks, first + i))));
  }
}

// A podium is a group's best few rows as (u64 rank, f64 row + 1) places, worst first, so that one
// look turns most rows away. An empty place is all zeros.

// @inline
function challenge(podium: usize, places: u32, rank: u64, row: f64): void {
  let place = podium;
  if (rank <= load<u64>(place) && load<f64>(place, 8) !== 0) return;
  for (const best = at<v128>(podium, places - 1); place < best; place += 16) {
    if (rank <= load<u64>(place, 16) && load<f64>(place, 24) !== 0) break;
    v128.store(place, v128.load(place, 16));
  }
  store<u64>(place, rank);
  store<f64>(place, row, 8);
}

/** Offers each row to its group's podium. An earlier row stays ahead of a later one of its rank. */
export function podiumGroups(
  slots: usize,
  places: u32,
  ids: usize,
  ranks: usize,
  rows: usize,
  firstRow: f64,
  count: u32,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const podium = at<v128>(slots, load<u32>(at<u32>(ids, i)) * places);
    challenge(podium, places, load<u64>(at<u64>(ranks, i)), firstRow + (load<i32>(at<i32>(rows, i)) as f64) + 1);
  }
}

/** Offers the rows on another table's podiums, which came later, to those that `ids` names. */
export function mergePodiums(slots: usize, places: u32, ids: usize, others: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const podium = at<v128>(slots, load<u32>(at<u32>(ids, i)) * places);
    for (let place = places; place > 0; place--) {
      const other = at<v128>(others, i * places + place - 1);
      if (load<f64>(other, 8) !== 0) challenge(podium, places, load<u64>(other), load<f64>(other, 8));
    }
  }
}
