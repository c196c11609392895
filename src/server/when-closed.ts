import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';

const listenersBySocket = new WeakMap<Socket, Set<() => void>>();

function listenersOf(socket: Socket): Set<() => void> {
  const known = listenersBySocket.get(socket);
  if (known) return known;
  const listeners = new Set<() => void>();
  listenersBySocket.set(socket, listeners);
  socket.once('close', () => listeners.forEach((listener) => listener()));
  return listeners;
}

/**
 * Calls back once, when the reply has been sent or its client has left. Node tells a reply that waits behind another on the
 * same connection of neither, so the socket is watched too.
 */
export function whenClosed(reply: FastifyReply, callback: () => void): void {
  const { socket } = reply.request.raw;
  if (socket.destroyed) return callback();
  const listeners = listenersOf(socket);
  const listener = (): void => {
    if (listeners.delete(listener)) callback();
  };
  listeners.add(listener);
  reply.raw.once('close', listener);
}
