import { overLimit } from './limits';
import type { OperationRun } from './operation-run';

/** A part of a reply with about this many characters is written in one go. */
const PIECE_CHARACTERS = 200_000;
const CHUNK_CHARACTERS = 64 * 1024;
/** The system takes a shorter reply at once, whether or not the client reads. */
const BUFFERED_CHARACTERS = 16 * 1024;
/** Writing this many characters takes about as long as resolving a field. */
const CHARACTERS_PER_FIELD = 50;
/** For a number, or for the punctuation around anything else. */
const CHARACTERS_PER_VALUE = 6;

/** Roughly what is left of `room` after the value's JSON. It stops looking once that is negative. */
function roomAfter(value: unknown, room: number): number {
  let left = room - CHARACTERS_PER_VALUE;
  if (typeof value === 'string') return left - value.length;
  if (typeof value !== 'object' || value === null) return left;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && left >= 0; index++) left = roomAfter(value[index], left);
    return left;
  }
  for (const key in value) {
    left = roomAfter((value as Record<string, unknown>)[key], left - key.length);
    if (left < 0) break;
  }
  return left;
}

export function isShortReply(value: unknown): boolean {
  return roomAfter(value, PIECE_CHARACTERS) >= 0;
}

/** The value's JSON, in pieces that are each quick to make. */
function* piecesOf(value: unknown): Generator<string> {
  if (typeof value !== 'object' || isShortReply(value)) {
    yield JSON.stringify(value ?? null);
    return;
  }
  const isList = Array.isArray(value);
  const entries = isList ? value.entries() : Object.entries(value ?? {}).filter(([, inner]) => inner !== undefined);
  yield isList ? '[' : '{';
  let separator = '';
  for (const [key, inner] of entries) {
    yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
    yield* piecesOf(inner);
    separator = ',';
  }
  yield isList ? ']' : '}';
}

/**
 * Writes a long reply in turns. A reply repeats its aliases and arguments without taking memory for them, so only now is its
 * length known. Null if the run was stopped, as it is for a reply of more than `maxBytes`.
 */
export async function longReplyChunks(reply: object, run: OperationRun, maxBytes: number): Promise<Buffer[] | null> {
  run.becomeLarge();
  const chunks: Buffer[] = [];
  let text = '';
  const endChunk = (): void => {
    const chunk = Buffer.from(text);
    text = '';
    chunks.push(chunk);
    run.replyBytes += chunk.length;
    if (run.replyBytes > maxBytes)
      run.stop(overLimit(`The reply would have more than ${maxBytes} bytes. Ask for shorter pages, or fewer fields.`));
  };
  for (const piece of piecesOf(reply)) {
    text += piece;
    if (text.length >= CHUNK_CHARACTERS) endChunk();
    if (run.stoppedBy) return null;
    const work = 1 + piece.length / CHARACTERS_PER_FIELD;
    if (!run.spend(work)) await run.inTurn(work, null);
  }
  endChunk();
  return run.stoppedBy ? null : chunks;
}

/** JSON has no raw NUL, so one can mark where a long reply belongs. */
const MARK = '\0';

/**
 * The long replies of one HTTP request. Apollo Server wants each as one string, and to join and encode that would hold the
 * process up. So it gets a short placeholder, which is replaced as the body is sent.
 */
export class LongReplies {
  private readonly replies: Buffer[][] = [];

  placeholderFor(chunks: Buffer[]): string {
    return `${MARK}${this.replies.push(chunks) - 1}${MARK}`;
  }

  /** The chunks of a body that is too long for the system to take at once, and otherwise null. */
  chunksOf(body: string): Buffer[] | null {
    if (this.replies.length === 0 && body.length <= BUFFERED_CHARACTERS) return null;
    return body
      .split(MARK)
      .flatMap((part, index) => (index % 2 === 0 ? Buffer.from(part) : (this.replies[Number(part)] ?? [])));
  }
}
