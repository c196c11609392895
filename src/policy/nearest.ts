import { closest } from 'fastest-levenshtein';
import { quote } from './input-error';

/** No name is longer, and comparing costs the product of the lengths. */
const LONGEST_NAME = 255;

/** A sentence that names the known name nearest to a misspelt one; empty if none is known. */
export function nearestHint(typed: string, known: Iterable<string>): string {
  const names = [...known].sort();
  const lowered = names.map((name) => name.toLowerCase());
  const nearest = names[lowered.indexOf(closest(typed.slice(0, LONGEST_NAME).toLowerCase(), lowered))];
  return nearest === undefined ? '' : ` The nearest is ${quote(nearest)}.`;
}
