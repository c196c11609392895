import { parseDocument, Parser, type CST } from 'yaml';
import { InputError, quote } from '../policy/input-error';
import { MAX_DEPTH } from '../policy/validation';

const TOO_DEEP = `it is nested more than ${MAX_DEPTH} levels deep`;

function lineAt(text: string, offset: number): string {
  const before = text.slice(0, offset);
  return `line ${before.split('\n').length}, column ${offset - before.lastIndexOf('\n')}`;
}

/** JSON.parse would take any depth, and silently keep only the last of two equal keys. */
function checkStructure(text: string, place: (offset: number) => string): void {
  const open: (Set<string> | null)[] = [];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '{' || character === '[') {
      if (open.push(character === '{' ? new Set() : null) > MAX_DEPTH)
        throw new InputError(`${place(at)}: ${TOO_DEEP}`);
    } else if (character === '}' || character === ']') open.pop();
    else if (character === '"') {
      const start = at;
      while (++at < text.length && text[at] !== '"') if (text[at] === '\\') at++;
      let next = at + 1;
      while (text.charCodeAt(next) <= 32) next++;
      const keys = open.at(-1);
      if (text[next] !== ':' || !keys) continue;
      const key = text.slice(start + 1, at);
      if (keys.has(key) || key === '__proto__')
        throw new InputError(
          `${place(start)}: the key ${quote(key)} ${keys.has(key) ? 'appears twice' : 'is not allowed'}`,
        );
      keys.add(key);
    }
  }
}

/** `line` is given where the text is one line of a larger file. */
export function parseJson(text: string, line?: number): unknown {
  const place = (offset: number): string => (line === undefined ? lineAt(text, offset) : `line ${line}`);
  checkStructure(text, place);
  try {
    return JSON.parse(text);
  } catch (error) {
    const message = (error as Error).message;
    // Where the parser gives no position, it quotes the text around the fault.
    const excerpt = /, (?:\.\.\.)?"(.*)"(?:\.\.\.)? is not valid/s.exec(message)?.[1];
    const token = /^Unexpected token '(.)'/su.exec(message)?.[1] ?? '';
    const quoted = excerpt
      ? text.indexOf(token, text.indexOf(excerpt) + (message.includes(', ..."') ? 10 : 0))
      : text.length;
    const offset = Number(/position (\d+)/.exec(message)?.[1] ?? quoted);
    throw new InputError(
      `${place(offset)}: it is not valid JSON (${message.replace(/(?: in JSON at position|, (?:\.\.\.)?").*/s, '')})`,
    );
  }
}

function depthOf(token: CST.Token | null | undefined, room: number): number {
  if (token?.type === 'document') return depthOf(token.value, room);
  if (!token || !('items' in token)) return 0;
  if (room === 0) return 1;
  return (
    1 +
    token.items.reduce((most, { key, value }) => Math.max(most, depthOf(key, room - 1), depthOf(value, room - 1)), 0)
  );
}

export function parseYaml(text: string): unknown {
  // The parser slows and overflows on very deep text, so a regular expression catches that first.
  const glaring = new RegExp(`(?:[[{]\\s*){${MAX_DEPTH + 1}}|(?:[-?] +){${MAX_DEPTH + 1}}`).exec(text);
  if (glaring) throw new InputError(`${lineAt(text, glaring.index)}: ${TOO_DEEP}`);
  try {
    for (const token of new Parser().parse(text))
      if (depthOf(token, MAX_DEPTH) > MAX_DEPTH) throw new InputError(TOO_DEEP);
    const document = parseDocument(text, { prettyErrors: false, merge: true });
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) throw new InputError(`${lineAt(text, fault.pos[0])}: it is not valid YAML (${fault.message})`);
    // Aliases can make a circle, or nest without brackets. As JSON, both show.
    return parseJson(JSON.stringify(document.toJS({ maxAliasCount: 10_000 }) ?? null));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      error instanceof RangeError ? TOO_DEEP : `it is not valid YAML (${(error as Error).message.split('\n')[0]})`,
    );
  }
}
