/**
 * A request's parameters as Apollo Server reads them. Fastify reads a faulty escape and a `#` otherwise, so limits that
 * went by its reading would measure another query than the one that runs.
 */
export function searchOf(url: string): URLSearchParams {
  return new URL(url, 'http://localhost').searchParams;
}
