/** The look for lapsed memberships runs each second, whatever is asked. */
const IN_BACKGROUND = /expiresAt.? <= .*ORDER BY .?m.?\..?expiresAt.? ASC/;

/** Asks a query, and counts its SQL statements on every connection, SQLite's slow lane too. */
export function statementCounter(farm) {
  let statements = 0;
  farm.gateway.store.counter.logQuery = (text) => (statements += IN_BACKGROUND.test(text) ? 0 : 1);
  return async (api, query, variables = undefined) => {
    // The first request fills the gateway's caches, and the clock stands still so that they do not age before the second.
    const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now());
    try {
      await api.ask('{ __typename }');
      statements = 0;
      const data = await api.ask(query, variables);
      return { statements, data };
    } finally {
      clock.mockRestore();
    }
  };
}
