/** Neumaier's compensated sum: what each addition loses is kept beside it, so the order of the terms does not show. */
export class Sum {
  private sum = 0;
  private lost = 0;

  add(value: number): void {
    const next = this.sum + value;
    this.lost += Math.abs(this.sum) >= Math.abs(value) ? this.sum - next + value : value - next + this.sum;
    this.sum = next;
  }

  /** For terms that are decimal figures: their sum, with no stray digits. */
  get figure(): number {
    return Number((this.sum + this.lost).toPrecision(15));
  }

  get value(): number {
    return this.sum + this.lost;
  }
}
