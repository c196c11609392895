import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { TextDecoder } from 'node:util';
import iconv from 'iconv-lite';
import { InputError } from '../policy/input-error';

export const MEGABYTE = 1024 * 1024;
/** An export holds a policy or an idempotency record on one line. */
const MAX_LINE_CHARACTERS = 16 * MEGABYTE;

/** A fault in a file: its name, the place in it, and the cause. */
export class FileError extends InputError {
  constructor(file: string, detail: string) {
    super(`${file}: ${detail}`);
  }
}

export interface TextFile {
  path: string;
  /** For a file that is neither UTF-8 nor marked as UTF-16. */
  encoding?: string;
  onBytes?: (count: number) => void;
}

export async function fileSize(path: string): Promise<number> {
  const found = await stat(path).catch((error: { code?: string }) => {
    throw new FileError(path, error.code === 'ENOENT' ? 'there is no such file' : `it cannot be read (${error.code})`);
  });
  if (!found.isFile()) throw new FileError(path, 'it is not a file');
  return found.size;
}

/** A mark decides. Without one, the zero bytes that UTF-16 has in ASCII text give it away. */
function markedEncoding(head: Buffer): string | null {
  const hex = head.subarray(0, 4).toString('hex');
  if (hex === 'fffe0000') return 'utf-32le';
  if (hex === '0000feff') return 'utf-32be';
  if (hex.startsWith('efbbbf')) return 'utf-8';
  if (hex.startsWith('fffe') || /^(?:(?!00)..00){2}$/.test(hex)) return 'utf-16le';
  return hex.startsWith('feff') || /^(?:00(?!00)..){2}$/.test(hex) ? 'utf-16be' : null;
}

function decoderFor(file: TextFile, head: Buffer): (bytes?: Buffer) => string {
  if (head.subarray(0, 4).toString('latin1') === 'PK\x03\x04')
    throw new FileError(file.path, 'it is a workbook or a zip archive; save it as CSV');
  if (head.subarray(0, 2).toString('hex') === '1f8b')
    throw new FileError(file.path, 'it is compressed; unpack it first');
  const encoding = markedEncoding(head) ?? file.encoding ?? 'utf-8';
  if (/^utf-?(?:8|16le|16be)$/i.test(encoding)) {
    const strict = new TextDecoder(encoding.replace(/utf-?/i, 'utf-'), { fatal: true });
    return (bytes) => strict.decode(bytes, { stream: bytes !== undefined });
  }
  if (!iconv.encodingExists(encoding))
    throw new InputError(`--encoding: ${JSON.stringify(encoding)} is not a known encoding`);
  const legacy = iconv.getDecoder(encoding);
  return (bytes) => (bytes ? legacy.write(bytes) : legacy.end()) ?? '';
}

/** The one place where a file's bytes become text, without its byte-order mark. */
async function* decoded(file: TextFile): AsyncGenerator<string> {
  let decode: ((bytes?: Buffer) => string) | undefined;
  const attempt = (bytes?: Buffer): string => {
    try {
      return decode?.(bytes) ?? '';
    } catch {
      throw new FileError(
        file.path,
        'it is not UTF-8 or UTF-16 text. Save it as UTF-8, or name its encoding, as in --encoding windows-1252',
      );
    }
  };
  try {
    for await (const bytes of createReadStream(file.path, { highWaterMark: 256 * 1024 }) as AsyncIterable<Buffer>) {
      decode ??= decoderFor(file, bytes);
      file.onBytes?.(bytes.length);
      yield attempt(bytes);
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new FileError(file.path, `it cannot be read (${(error as { code?: string }).code})`);
  }
  yield attempt();
}

export async function readStart(file: TextFile): Promise<string> {
  for await (const text of decoded({ ...file, onBytes: undefined })) return text;
  return '';
}

/** The whole text, with every line ending as `\n`. */
export async function readText(file: TextFile, mostBytes: number): Promise<string> {
  if ((await fileSize(file.path)) > mostBytes) {
    throw new FileError(
      file.path,
      `it is larger than ${mostBytes / MEGABYTE} MB. Put its users in a .jsonl file, which can have any size`,
    );
  }
  let text = '';
  for await (const part of decoded(file)) text += part;
  // Old DOS programs end a file with Ctrl-Z.
  return text.replace(/\r\n?/g, '\n').replace(/\cZ\s*$/, '');
}

export interface Line {
  number: number;
  text: string;
}

/** The lines that are not blank, a block at a time. */
export async function* readLines(file: TextFile): AsyncGenerator<Line[]> {
  let rest = '';
  let number = 0;
  const numbered = (texts: string[]): Line[] =>
    texts.map((text) => ({ number: ++number, text })).filter(({ text }) => /[^\s\cZ]/.test(text));
  for await (const part of decoded(file)) {
    // A CR at the very end may be half of a CRLF.
    const texts = (rest + part).split(/\r\n|\n|\r(?!$)/);
    rest = texts.pop() ?? '';
    if (rest.length > MAX_LINE_CHARACTERS)
      throw new FileError(file.path, `line ${number + texts.length + 1}: it is longer than 16 MB`);
    yield numbered(texts);
  }
  yield numbered([rest]);
}
