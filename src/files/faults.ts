import { InputError, MAX_FAULTS } from '../policy/input-error';

const inOrder = new Intl.Collator('en', { numeric: true });

/** Collects the faults of an import, so that one run reports them all. It stops the import at the limit. */
export class Faults {
  private readonly lines: string[] = [];

  get found(): boolean {
    return this.lines.length > 0;
  }

  add(file: string, detail: string): void {
    this.push(`${file}: ${detail}`);
  }

  include({ lines }: Faults): void {
    for (const line of lines) this.push(line);
  }

  private push(line: string): void {
    if (this.lines.length === MAX_FAULTS) this.fail(`There are more faults than these ${MAX_FAULTS}.`);
    this.lines.push(line);
  }

  throwIfAny(): void {
    if (this.found) this.fail();
  }

  private fail(...closing: string[]): never {
    throw new InputError([...this.lines.sort(inOrder.compare), ...closing].join('\n'));
  }
}
