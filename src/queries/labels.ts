import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';

/** The message in which MediaWiki keeps each text. It has none that describes a group. */
const MESSAGE_KEYS = {
  group: (name: string) => `group-${name === '*' ? 'all' : name}`,
  right: (name: string) => `right-${name}`,
  action: (name: string) => `action-${name}`,
};

/** A connected wiki's own text in the language. The policy's stands in if it has none, or cannot be asked. */
export function inLanguage(
  context: RequestContext,
  wiki: Wiki | null,
  kind: keyof typeof MESSAGE_KEYS,
  name: string,
  language: string | null | undefined,
  otherwise: string | null,
): string | null | Promise<string | null> {
  if (typeof language !== 'string') return otherwise;
  if (!/^[a-z]{2,12}(?:-[a-z\d]{1,12}){0,3}$/i.test(language))
    throw new InputError(`language: ${quote(language)} is not a language code, such as de or pt-br.`);
  if (!wiki || !/^[^\p{C}|]{1,200}$/u.test(name)) return otherwise;
  const message = context.reader(wiki).message(MESSAGE_KEYS[kind](name), language.toLowerCase());
  return Promise.resolve(message).then((text) => text ?? otherwise);
}
