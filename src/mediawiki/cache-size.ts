/** Bounds an `LRUCache` as `max` does. With `max`, it would allocate room for every entry at once, on each start. */
export function upTo(entries: number): { maxSize: number; sizeCalculation: () => number } {
  return { maxSize: entries, sizeCalculation: () => 1 };
}
