import { quote } from '../../policy/input-error';

/** How many places are tried as the end of the JSON. */
const MAX_TRIES = 8;

function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * The JSON object in a reply; undefined if there is none. A wiki's PHP may print around it: a byte-order mark,
 * a warning, or a host's own comment. An object that is only a part of a cut-off reply is not taken for it.
 */
export function findJson(text: string): unknown {
  const whole = tryParse(text);
  if (whole !== undefined) return whole;
  const start =
    /\{\s*"(?:batchcomplete|query|errors?|warnings|continue|curtimestamp|limits|paraminfo|login|(?:global)?userrights|(?:global|un)?block|setglobalaccountstatus)"\s*:/.exec(
      text,
    )?.index;
  if (start === undefined) return undefined;
  for (
    let tries = 0, end = text.lastIndexOf('}');
    tries < MAX_TRIES && end > start;
    tries++, end = text.lastIndexOf('}', end - 1)
  ) {
    const value = tryParse(text.slice(start, end + 1));
    if (value !== undefined) return value;
  }
  return undefined;
}

/** The first words of a reply that is not JSON, without markup. */
export function firstWords(text: string): string {
  const words = text
    .slice(0, 20_000)
    .replace(/<(script|style)[^]*?<\/\1>|<[^>]*>/gi, ' ')
    .replace(/\s+/g, ' ')
    .trim();
  return words === '' ? 'it is empty' : `it begins ${quote(words)}`;
}
