import { decodeHTMLStrict } from 'entities/decode';
import type { PolicyDocument } from './model';
import { capitalise, normaliseTitle } from './names';
import { NAMESPACE } from './page';

export interface Title {
  namespace: number;
  /** Normalised, without the namespace prefix. */
  title: string;
}

export type ParsedTitle = (Title & { problem?: undefined }) | { problem: string };

/** The names that every wiki understands, whatever its language. */
const CANONICAL_NAMES: Record<string, string[]> = {
  '-2': ['Media'],
  '-1': ['Special'],
  1: ['Talk'],
  2: ['User'],
  3: ['User talk'],
  4: ['Project'],
  5: ['Project talk'],
  6: ['File', 'Image'],
  7: ['File talk', 'Image talk'],
  8: ['MediaWiki'],
  9: ['MediaWiki talk'],
  10: ['Template'],
  11: ['Template talk'],
  12: ['Help'],
  13: ['Help talk'],
  14: ['Category'],
  15: ['Category talk'],
};
/** No setting makes these case-sensitive. */
const ALWAYS_CAPITALISED = [-1, 2, 3, 8, 9];
const MAX_TITLE_BYTES = 255;
const FORBIDDEN = /[<>[\]|{}\p{Cc}\p{Cs}\ufffd]|%[\da-f]{2}|&[\p{L}\d]+;|~~~/iu;
const RELATIVE_PATH = /(?:^|\/)\.\.?(?:\/|$)/;
/** Most titles need none of the work below, which shows in a batch of checks. */
const PLAIN = /^[A-Z][A-Za-z0-9]{0,99}$/;

/** A wiki's namespaces, by the names that a title may use for them. */
export class Namespaces {
  private readonly byName = new Map<string, number>();

  constructor(private readonly document: Pick<PolicyDocument, 'namespaces' | 'caseSensitiveNamespaces'>) {
    for (const [id, names] of [...Object.entries(CANONICAL_NAMES), ...Object.entries(document.namespaces ?? {})])
      for (const name of names) this.byName.set(normaliseTitle(name).toLowerCase(), Number(id));
  }

  /** The title with its namespace's name, as the wiki shows it. */
  fullTitle({ namespace, title }: Title): string {
    const name = this.document.namespaces?.[namespace]?.[0] ?? CANONICAL_NAMES[namespace]?.[0];
    return name === undefined ? title : `${name}:${title}`;
  }

  /** The namespace that the text's prefix names, and the rest; null if it has no such prefix. */
  split(text: string): Title | null {
    const [, prefix = '', title = ''] = /^([^:]+?) ?: ?(.*)$/s.exec(text) ?? [];
    const namespace = this.byName.get(prefix.toLowerCase());
    return namespace === undefined ? null : { namespace, title };
  }

  /**
   * Reads a title as MediaWiki does. In namespace 0 any prefix counts. In another, only that namespace's own does,
   * since "User talk:Template:Box" is a page.
   */
  parse(typed: string, within = 0): ParsedTitle {
    if (PLAIN.test(typed)) return { namespace: within, title: typed };
    const text = normaliseTitle(decodeHTMLStrict(typed)).replace(/^: ?/, '');
    const prefixed = this.split(text);
    const { namespace, title: rest } =
      prefixed && (within === 0 || within === prefixed.namespace) ? prefixed : { namespace: within, title: text };
    const title = rest.replace(/ ?#.*/s, '');

    if (title === '') return { problem: 'it names no page' };
    if (title.startsWith(':')) return { problem: 'it begins with a colon' };
    if (namespace === NAMESPACE.talk && this.split(title)) return { problem: 'it has two namespace prefixes' };
    const forbidden = FORBIDDEN.exec(title);
    if (forbidden) return { problem: `it contains ${JSON.stringify(forbidden[0].slice(0, 20))}` };
    if (RELATIVE_PATH.test(title)) return { problem: 'it is a relative path' };
    if (namespace >= 0 && Buffer.byteLength(title) > MAX_TITLE_BYTES)
      return { problem: `it is longer than ${MAX_TITLE_BYTES} bytes` };
    const keepsCase =
      this.document.caseSensitiveNamespaces?.includes(namespace) && !ALWAYS_CAPITALISED.includes(namespace);
    return { namespace, title: keepsCase ? title : capitalise(title) };
  }
}

/** How a partial block stores a page. */
export function pageKey({ namespace, title }: Title): string {
  return `${namespace}:${title}`;
}

export function splitPageKey(key: string): Title {
  const colon = key.indexOf(':');
  return { namespace: Number(key.slice(0, colon)), title: key.slice(colon + 1) };
}

/** A pattern as PHP writes it, between delimiters; null if JavaScript cannot read it. */
export function compilePattern(text: string): RegExp | null {
  const [, , source, flags = ''] = /^([^\w\s\\])(.*)\1([imsu]*)$/s.exec(text) ?? [];
  try {
    return source === undefined ? null : new RegExp(source, flags);
  } catch {
    return null;
  }
}
