/** MediaWiki makes every bot password so. */
const GENERATED = /^[0-9a-w]{32,}$/;
const BOT_NAME_AND_PASSWORD = /^.+[^\p{L}\p{N}][0-9a-w]{32,}$/u;
/** As many names as one request can ask about. */
const MAX_POSSIBLE_NAMES = 50;

/** What stands before each sign that could be a delimiter, the longest first. */
function namesBeforeSigns(login: string): string[] {
  const signs = [...login.matchAll(/(?<=.)[^\p{L}\p{N}\p{M} _]/gu)].slice(0, MAX_POSSIBLE_NAMES);
  return signs.map(({ index }) => login.slice(0, index)).reverse();
}

/** A secret for a wiki. Its fields are private, so that no log or serialiser can print them. */
export class Credential {
  readonly #secret: string;

  private constructor(
    /** `Name@bot` for a bot password, or a database's user; null for an OAuth token. */
    readonly login: string | null,
    secret: string,
  ) {
    this.#secret = secret;
  }

  /** From `Name@bot:password`, or `Name:bot@password`. A wiki can have another delimiter in place of the `@`. */
  static botPassword(this: void, text: string): Credential | null {
    const [, login, password] = /^([^:]+):(.+)$/s.exec(text) ?? [];
    if (!login || !password) return null;
    // Without a bot name it would be the account's main password, which the gateway should never hold.
    const namesBot =
      login.includes('@') ||
      BOT_NAME_AND_PASSWORD.test(password) ||
      (GENERATED.test(password) && namesBeforeSigns(login).length > 0);
    return namesBot ? new Credential(login, password) : null;
  }

  static databaseLogin(user: string, password: string): Credential {
    return new Credential(user, password);
  }

  static oauthToken(this: void, text: string): Credential | null {
    return Credential.fromHeader(`Bearer ${text}`);
  }

  /** From the value of an authorization header. */
  static fromHeader(header: string): Credential | null {
    const [, scheme, value = ''] = /^(basic|bearer) +([\w.~+/=-]+)$/i.exec(header.trim()) ?? [];
    if (!scheme) return null;
    return scheme.toLowerCase() === 'bearer'
      ? new Credential(null, value)
      : Credential.botPassword(Buffer.from(value, 'base64').toString());
  }

  /**
   * The names, as typed, that the account may have, the longest first; none for an OAuth token. No API shows a wiki's
   * delimiter. No account's name has that in it, so the longest of these that exists is the right one.
   */
  get possibleUserNames(): string[] {
    if (this.login === null) return [];
    return BOT_NAME_AND_PASSWORD.test(this.#secret) ? [this.login] : namesBeforeSigns(this.login);
  }

  reveal(): string {
    return this.#secret;
  }
}
