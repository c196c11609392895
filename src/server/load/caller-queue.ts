/** A queue that serves callers in rotation, so that one caller's first item goes ahead of another's second. */
export class CallerQueue<Item> {
  private readonly byCaller = new Map<string, Item[]>();

  get isEmpty(): boolean {
    return this.byCaller.size === 0;
  }

  countOf(caller: string): number {
    return this.byCaller.get(caller)?.length ?? 0;
  }

  /** With `ahead`, the item goes before the caller's others. */
  add(caller: string, item: Item, ahead = false): void {
    const items = this.byCaller.get(caller) ?? [];
    if (ahead) items.unshift(item);
    else items.push(item);
    this.byCaller.set(caller, items);
  }

  /** The next item of the first caller who may be served. That caller then goes to the back. */
  take(mayBeServed: (caller: string) => boolean = () => true): Item | undefined {
    for (const [caller, items] of this.byCaller) {
      if (!mayBeServed(caller)) continue;
      const item = items.shift();
      this.byCaller.delete(caller);
      if (items.length > 0) this.byCaller.set(caller, items);
      return item;
    }
    return undefined;
  }
}
