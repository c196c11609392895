import { normaliseTitle, parseName, type ParsedName } from '../policy/names';
import { NAMESPACE } from '../policy/page';
import { Namespaces } from '../policy/titles';

/** "User" in the languages of the larger wikis, for names that are copied from a wiki other than the one they are for. */
const USER_NAMESPACES = new Namespaces({
  namespaces: {
    [NAMESPACE.user]: [
      ...['Benutzer', 'Benutzerin', 'Utilisateur', 'Utilisatrice', 'Usuario', 'Usuaria', 'Usuário', 'Usuária'],
      ...['Usuário(a)', 'Utilizador', 'Utente', 'Gebruiker', 'Użytkownik', 'Wikipedysta', 'Användare', 'Käyttäjä'],
      ...['Участник', 'Участница', 'Користувач', '利用者', '用户', '사용자', 'مستخدم', 'משתמש', 'کاربر'],
    ],
  },
});

/** The page that a wiki link, a user template or an address points to. */
function linkTarget(text: string): string {
  const link = /^\[\[:?([^|\]]+)(?:\|[^\]]*)?\]\]$/.exec(text) ?? /^\{\{(?:u|user|ping)\|([^|}]+)\}\}$/i.exec(text);
  if (link?.[1]) return link[1];
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : null;
  const title = url && (url.searchParams.get('title') ?? /\/(?:wiki|index\.php)\/(.+)/.exec(url.pathname)?.[1]);
  try {
    return title ? decodeURIComponent(title) : text;
  } catch {
    return text;
  }
}

/** A user name as people copy it from a wiki: bare, as a title, a link or an address, or with the links that follow it. */
export function parseCopiedName(typed: string, local?: Namespaces): ParsedName {
  if (!/[:[{(]/.test(typed)) return parseName(typed);
  const text = normaliseTitle(
    linkTarget(normaliseTitle(typed).replace(/ \((?:talk|contribs)(?: [|·•] [^()]*)?\)$/i, '')),
  );
  const prefixed = local?.split(text) ?? USER_NAMESPACES.split(text);
  if (!prefixed) return parseName(text);
  const { namespace, title } = prefixed;
  if (namespace === NAMESPACE.user || namespace === NAMESPACE.userTalk) return parseName(title);
  const about = namespace === -1 && /^(?:Contributions|CentralAuth|UserRights)\/(?:User:)?(.+)/i.exec(title)?.[1];
  return about ? parseName(about) : { problem: 'it is the title of a page outside the user namespace' };
}
