import { overLimit } from './limits';
import type { OperationRun } from './operation-run';

/** A part of a reply with about this many characters is written in one go. */
const PIECE_CHARACTERS = 200_000;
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
export async function longReplyText(reply: object, run: OperationRun, maxBytes: number): Promise<string | null> {
  run.becomeLarge();
  const pieces: string[] = [];
  for (const piece of piecesOf(reply)) {
    run.replyBytes += Buffer.byteLength(piece);
    if (run.replyBytes > maxBytes)
      run.stop(overLimit(`The reply would have more than ${maxBytes} bytes. Ask for shorter pages, or fewer fields.`));
    if (run.stoppedBy) return null;
    pieces.push(piece);
    const work = 1 + piece.length / CHARACTERS_PER_FIELD;
    if (!run.spend(work)) await run.inTurn(work, null);
  }
  return pieces.join('');
}
