import type { RequestContext } from './request-context';

/** Turns `make` into a function that runs once for each request, and for each key if it takes one. */
export function perRequest<Value extends object, Key = void>(
  make: (context: RequestContext, key: Key) => Value,
): (context: RequestContext, key: Key) => Value {
  const byRequest = new WeakMap<RequestContext, Map<Key, Value>>();
  return (context, key) => {
    let made = byRequest.get(context);
    if (!made) byRequest.set(context, (made = new Map<Key, Value>()));
    let value = made.get(key);
    if (!value) made.set(key, (value = make(context, key)));
    return value;
  };
}
