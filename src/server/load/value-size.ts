import { checkString, overLimit } from './limits';

const MAX_DEPTH = 40;
/** Names and titles are no longer than this, and the time to read them is in their field's own cost. */
const SHORT_STRING = 255;
/** Reading this many characters of a longer string takes about as long as a field. */
const CHARACTERS_PER_FIELD = 4;

export interface ValueSize {
  /** Scalars, lists and objects. */
  values: number;
  longestList: number;
  /** The time that a resolver needs for its long strings, in fields. */
  textWork: number;
}

function addText(size: ValueSize, text: string): void {
  if (text.length <= SHORT_STRING) return;
  checkString(text);
  size.textWork += text.length / CHARACTERS_PER_FIELD;
}

function add(size: ValueSize, value: unknown, depth: number): void {
  size.values++;
  if (typeof value === 'string') return addText(size, value);
  if (typeof value !== 'object' || value === null) return;
  if (depth === MAX_DEPTH) throw overLimit(`A value is nested more than ${MAX_DEPTH} levels deep.`);
  if (Array.isArray(value)) {
    size.longestList = Math.max(size.longestList, value.length);
    for (const item of value) add(size, item, depth + 1);
    return;
  }
  for (const key in value) {
    addText(size, key);
    add(size, (value as Record<string, unknown>)[key], depth + 1);
  }
}

/** Measures a JSON value. Throws if it is nested too deeply, or if a string or a key in it is too long. */
export function measureValue(value: unknown): ValueSize {
  const size = { values: 0, longestList: 0, textWork: 0 };
  add(size, value, 0);
  return size;
}
