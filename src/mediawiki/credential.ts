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

  /** From `Name@bot:password`. */
  static botPassword(this: void, text: string): Credential | null {
    const [, login, password] = /^([^:]+):(.+)$/s.exec(text) ?? [];
    // Without a bot name it would be the account's main password, which the gateway should never hold.
    return login && password && (login.includes('@') || /^.+@[0-9a-w]{32,}$/.test(password))
      ? new Credential(login, password)
      : null;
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

  /** The account's name as typed, where the credential tells it. */
  get userName(): string | null {
    return this.login?.split('@')[0] ?? null;
  }

  reveal(): string {
    return this.#secret;
  }
}
