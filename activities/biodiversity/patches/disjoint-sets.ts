/** Union-find over numbered items, with a total for each set. */
export class DisjointSets {
  private readonly parents: number[] = [];
  private readonly totals: number[] = [];

  get size(): number {
    return this.parents.length;
  }

  /** Returns the new item's number. */
  add(amount: number): number {
    this.totals.push(amount);
    return this.parents.push(this.parents.length) - 1;
  }

  rootOf(item: number): number {
    const { parents } = this;
    while (parents[item] !== item) item = parents[item] = parents[parents[item]];
    return item;
  }

  join(a: number, b: number): void {
    const [rootA, rootB] = [this.rootOf(a), this.rootOf(b)];
    if (rootA === rootB) return;
    const [kept, merged] = rootA < rootB ? [rootA, rootB] : [rootB, rootA];
    this.parents[merged] = kept;
    this.totals[kept] += this.totals[merged];
  }

  totalOf(item: number): number {
    return this.totals[this.rootOf(item)];
  }
}
