// Reads why a wiki turned a request down, from each shape in which MediaWiki and its extensions say so.
import { WikiError } from '../errors';
import { plainText } from './messages';

export interface WikiRefusal {
  /** The API's code for the first reason. */
  code: string;
  /** The reasons, each with its code. */
  message: string;
}

interface Reason {
  code: string;
  words: string;
}

type Fields = Record<string, unknown>;

const MAX_REASONS = 3;
const MAX_WORDS_LENGTH = 300;
const MAX_CODE_LENGTH = 100;
const MAX_DEPTH = 5;
const NO_REASON: WikiRefusal = { code: 'unknown', message: "it gave no reason; look in the wiki's logs (unknown)" };

/** A list gives its items, by index. Anything that is neither a list nor an object gives nothing. */
function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}

function firstText(...values: unknown[]): string | undefined {
  return values.find((value): value is string => typeof value === 'string' && value !== '');
}

/** A message's parameter is a plain value, or one wrapped as `{ num: 5 }`, `{ list: [], type }` or `{ message }`. */
function parameterText(parameter: unknown, depth = 0): string {
  if (typeof parameter === 'string' || typeof parameter === 'number') return String(parameter);
  if (depth === MAX_DEPTH) return '';
  return Object.entries(fieldsOf(parameter))
    .map(([name, value]) => (name === 'type' ? '' : parameterText(value, depth + 1)))
    .filter(Boolean)
    .join(', ');
}

function readReason(fields: Fields): Reason | null {
  // `message` is a key where `params` stands beside it, as from CentralAuth. From GlobalBlocking it is wikitext.
  const messageIsKey = 'params' in fields;
  const key = firstText(fields.key, messageIsKey && fields.message, fieldsOf(fields.message).key);
  const markup = firstText(fields.html, fields.text, fields['*'], !messageIsKey && fields.message);
  const text = firstText(fields.info) ?? (markup && plainText(markup));
  const code = firstText(fields.code, key) ?? (text && NO_REASON.code);
  if (!code) return null;
  const parameters = parameterText(fields.params);
  const keyWords = key && `it gave the message ${key}${parameters && `, with ${parameters}`}`;
  const words = text || keyWords || 'it gave only a code';
  return { code: code.slice(0, MAX_CODE_LENGTH), words: words.replace(/\s+/g, ' ').slice(0, MAX_WORDS_LENGTH) };
}

/** Extensions wrap their reasons in lists of lists, or under the name of a module. */
function reasonsIn(value: unknown, depth = 0): Reason[] {
  if (depth === MAX_DEPTH) return [];
  const reason = readReason(typeof value === 'string' ? { info: value } : fieldsOf(value));
  return reason ? [reason] : Object.values(fieldsOf(value)).flatMap((inner) => reasonsIn(inner, depth + 1));
}

/** A change of groups "succeeds" without the groups that the wiki does not know, and names them only in a warning. */
function unknownGroups(reply: Fields, result: Fields): Reason[] {
  const changedNothing = [result.added, result.removed].every((groups) => Array.isArray(groups) && groups.length === 0);
  if (!changedNothing) return [];
  return reasonsIn(reply.warnings)
    .filter(({ code, words }) => code === 'unrecognizedvalues' || words.includes('Unrecognized value'))
    .map(({ words }) => ({ code: 'unrecognizedvalues', words }));
}

/** Null if the reply to `action` holds no refusal. One can stand beside a result that looks like a success. */
export function readRefusal(reply: unknown, action: string): WikiRefusal | null {
  const fields = fieldsOf(reply);
  const result = fieldsOf(fields[action]);
  const errors = [fields.error, fields.errors, result.error, result.errors].filter(
    (value) => value && !(Array.isArray(value) && value.length === 0),
  );
  const reasons = errors.length > 0 ? reasonsIn(errors) : unknownGroups(fields, result);
  const [first] = reasons;
  if (!first) return errors.length > 0 ? NO_REASON : null;
  const sentences = [...new Set(reasons.map(({ code, words }) => `${words} (${code})`))];
  const more = sentences.length > MAX_REASONS ? `; and ${sentences.length - MAX_REASONS} more` : '';
  return { code: first.code, message: sentences.slice(0, MAX_REASONS).join('; ') + more };
}

/** `action=login` reports a failure as its result, and not as an error. */
export function loginFailure(result: string, reason: unknown): WikiError {
  const said = JSON.stringify(reason ?? '');
  if (/throttled|too many recent/.test(said))
    return new WikiError('throttled', 'it has had too many logins for that name, and takes no more for some minutes');
  const rejected = (message: string): WikiError => new WikiError('credential', message);
  if (said.includes('botpasswords-locked')) return rejected('the account is locked');
  if (said.includes('botpasswords-needs-reset'))
    return rejected("the bot password must be reset at Special:BotPasswords, because the account's password changed");
  if (result === 'NeedToken' || result === 'WrongToken' || /sessionlost|authpage-cannot-login-continue/.test(said))
    return rejected('it lost the session during the login; check its session storage, and that no cache drops cookies');
  if (result === 'Aborted')
    return rejected('it wants a login that only a browser can finish; use a bot password from Special:BotPasswords');
  return rejected('it does not accept the bot password');
}
