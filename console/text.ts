// Values as people read them. Every time is UTC.

export function day(instant: string | null | undefined): string {
  return instant?.slice(0, 10) ?? '';
}

export function minute(instant: string | null | undefined): string {
  return instant?.slice(0, 16).replace('T', ' ') ?? '';
}

export function figure(count: number): string {
  return count.toLocaleString('en');
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

export function duration(seconds: number): string {
  const [unit, length] = UNITS.find(([, each]) => seconds >= each) ?? ['second', 1];
  return counted(Math.floor(seconds / length), unit);
}

export function age(instant: string | null): string {
  return instant ? `${duration(Math.max(0, (Date.now() - Date.parse(instant)) / 1000))} ago` : 'never';
}

/** An enum's value, such as NEW_ACCOUNT. */
export function words(value: string): string {
  return value.toLowerCase().replaceAll('_', ' ');
}

export function latest(instants: (string | null | undefined)[]): string | undefined {
  return instants
    .flatMap((at) => at ?? [])
    .sort()
    .at(-1);
}

export function lastActive(
  account: { lastEditAt: string | null; lastActionAt: string | null } | null | undefined,
): string {
  return day(latest([account?.lastEditAt, account?.lastActionAt]));
}

export interface Membership {
  group: string;
  expiresAt: string | null;
}

export function membershipText({ group, expiresAt }: Membership): string {
  return expiresAt ? `${group} (until ${minute(expiresAt)})` : group;
}

export interface BlockTerms {
  expiresAt: string | null;
  partial?: { namespaces: number[]; pages: string[]; actions: string[] } | null;
  anonOnly?: boolean | null;
  allowOwnTalk?: boolean | null;
  preventAccountCreation?: boolean | null;
  preventEmail?: boolean | null;
}

export function blockLimits({
  partial,
  anonOnly,
  allowOwnTalk,
  preventAccountCreation,
  preventEmail,
}: BlockTerms): string {
  const pages = partial?.pages.map((key) => key.replace(/^0:/, '')) ?? [];
  const parts = [
    ...pages,
    ...(partial?.namespaces.map((number) => `namespace ${number}`) ?? []),
    ...(partial?.actions ?? []),
  ];
  const limits = [
    partial && `only from ${parts.join(', ') || 'what follows'}`,
    anonOnly && 'visitors only',
    preventAccountCreation && 'no account creation',
    preventEmail && 'no e-mail',
    allowOwnTalk === false && !partial && 'no own talk page',
  ];
  return limits.filter(Boolean).join('; ');
}

export function blockEnd({ expiresAt }: BlockTerms): string {
  return expiresAt ? `until ${minute(expiresAt)}` : 'indefinitely';
}

/** Names that were typed with commas or spaces between them; null for none. */
export function typedList(typed: string | undefined): string[] | null {
  return typed?.match(/[^\s,]+/g) ?? null;
}
