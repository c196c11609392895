/** The oldest MediaWiki that is tested, and so supported. */
export const OLDEST_SUPPORTED = '1.39';

/** Whether a wiki's `generator`, such as "MediaWiki 1.43.9", is of this release or a later one. */
export function isAtLeast(generator: string | undefined, release: string): boolean {
  const numbers = (text = ''): number => {
    const [, major = '0', minor = '0'] = /(\d+)\.(\d+)/.exec(text) ?? [];
    return Number(major) * 1000 + Number(minor);
  };
  return numbers(generator) >= numbers(release);
}

export function describeOldVersion(generator: string): string {
  return `it runs ${generator.slice(0, 60)}, and the oldest supported version is MediaWiki ${OLDEST_SUPPORTED}`;
}
