// Stored text reaches terminals, logs and spreadsheets, where a control character can pass for a command or a new row.

/** For a comment: without control characters, apart from its line feeds and tabs. */
export function plainText(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/[^\P{Cc}\n\t]/gu, '');
}

/** For a reason or a label: without control characters, and with a space for each run of line breaks and tabs. */
export function plainLine(text: string): string {
  return plainText(text).replace(/[\n\t]+/g, ' ');
}
