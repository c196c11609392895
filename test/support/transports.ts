// Each way of sending an operation. All give the status and the text of the reply, or of a subscription's first event.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Agent, request as httpRequest } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import WebSocket from 'ws';
import { atEnd } from './services';

/** A stream that stays open and silent for `patienceMs` gives an empty text. */
export function transports(url, token, patienceMs) {
  const authorization = `Bearer ${token}`;
  const agent = new Agent({ keepAlive: true });
  atEnd(() => agent.destroy());

  async function http(search, body = undefined, accept = 'application/json') {
    const headers = { authorization, accept, 'content-type': 'application/json' };
    const sent = httpRequest(`${url}/graphql${search}`, { agent, method: body ? 'POST' : 'GET', headers });
    const [response] = await once(sent.end(body && JSON.stringify(body)), 'response');
    // A server that has refused a request closes the connection without reading the rest.
    sent.on('error', () => undefined);
    if (accept !== 'application/json') return Promise.race([read(response), silence()]).finally(() => sent.destroy());
    return read(response);
  }

  const silence = () => setTimeout(patienceMs, { status: 200, text: '' }, { ref: false });

  async function read(response) {
    let text = '';
    for await (const chunk of response.setEncoding('utf8')) {
      text += chunk;
      const event = /^event: next\ndata: (.*)\n\n/m.exec(text);
      if (event) return { status: response.statusCode, text: event[1] };
    }
    return { status: response.statusCode, text };
  }

  /** A socket that is closed gives its close code as the status. */
  async function overSocket(payload) {
    const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
    const closed = once(socket, 'close').then(([status, reason]) => ({ status, text: String(reason) }));
    await once(socket, 'open');
    socket.send(JSON.stringify({ type: 'connection_init', payload: { authorization } }));
    await once(socket, 'message');
    socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload }));
    const answered = once(socket, 'message').then(([text]) => ({ status: 200, text: String(text) }));
    const reply = await Promise.race([answered, closed, silence()]);
    socket.close();
    await closed;
    return reply;
  }

  function searchOf({ query, operationName = '', variables = {}, extensions = {} }) {
    const parameters = {
      query,
      operationName,
      variables: JSON.stringify(variables),
      extensions: JSON.stringify(extensions),
    };
    return `?${new URLSearchParams(parameters)}`;
  }

  /** Registers the text, and then asks by its hash alone. */
  async function persisted({ query, ...rest }) {
    const persistedQuery = { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') };
    const byHash = { ...rest, extensions: { ...rest.extensions, persistedQuery } };
    const registered = await http('', { ...byHash, query });
    const asked = await http('', byHash);
    return asked.text.includes('PERSISTED_QUERY_NOT_FOUND') ? registered : asked;
  }

  const posted = {
    POST: (operation) => http('', operation),
    batch: (operation) => http('', [{ query: '{ __typename }' }, operation]),
    'persisted query': persisted,
  };
  return {
    query: { ...posted, GET: (operation) => http(searchOf(operation)) },
    mutation: posted,
    subscription: {
      WebSocket: overSocket,
      'event stream by POST': (operation) => http('', operation, 'text/event-stream'),
      'event stream by GET': (operation) => http(searchOf(operation), undefined, 'text/event-stream'),
    },
  };
}
