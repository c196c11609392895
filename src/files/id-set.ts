/** One bit an id, so that ten million ids take about a megabyte. */
export class IdSet {
  private bits = new Uint8Array(1024);

  has(id: number): boolean {
    return ((this.bits[id >> 3] ?? 0) & (1 << (id & 7))) !== 0;
  }

  add(id: number): void {
    if (id >> 3 >= this.bits.length) {
      const grown = new Uint8Array((id >> 3) * 2);
      grown.set(this.bits);
      this.bits = grown;
    }
    this.bits[id >> 3] = (this.bits[id >> 3] ?? 0) | (1 << (id & 7));
  }
}
