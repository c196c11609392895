/** A whole HTTP reply. */
export interface Exchange {
  status: number;
  headers: Headers;
  text: string;
  /** The variable of the proxy that relayed the reply, and so may have written it. Null through a tunnel, too. */
  relayedBy: string | null;
}

export function redirectTarget(from: URL, { status, headers }: Exchange): URL | null {
  const location = headers.get('location');
  return status >= 300 && status < 400 && location && URL.canParse(location, from.href)
    ? new URL(location, from)
    : null;
}

/** Whether the body is markup. The Content-Type is no guide, since a wiki's PHP warning makes its JSON text/html. */
export function isHtml({ text }: Exchange): boolean {
  return /^\s*</.test(text);
}

/** Whether the body is a page that MediaWiki drew, whatever that page is about. */
export function isWikiPage({ text }: Exchange): boolean {
  return /<meta name="generator" content="MediaWiki|<link rel="EditURI"/i.test(text);
}
