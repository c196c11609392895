import fc from 'fast-check';
import { parseAddress, parseRange } from '../../src/policy/address';
import { formatInstant, LAST_INSTANT, parseInstant } from '../../src/policy/dates';
import { parseExpiry } from '../../src/policy/expiry';
import { heldAt, replay, tenures } from '../../src/policy/history';
import { parseName } from '../../src/policy/names';
import { NOW, SEEDED } from '../support/rules';

describe('names', () => {
  test.each([
    ['tester_1', 'Tester 1'],
    ['  a \u00a0_\u3000b_', 'A b'],
    ['\u200ee\u0308va\u202c', 'Ëva'],
    ['ßeta', 'ßeta'],
    ['გიორგი', 'გიორგი'],
    ['тестер', 'Тестер'],
    ['\u{10428}x', '\u{10400}x'],
    ['TESTER 1', 'TESTER 1'],
    ['A&B', 'A&B'],
  ])('%j is %j', (typed, name) => expect(parseName(typed)).toEqual({ name }));

  test.each([
    ['_ ', 'empty'],
    ['192.0.2.7', 'IP address'],
    ['2001:db8::1', 'IP address'],
    ['é'.repeat(128), '255 bytes'],
    ...[...'#<>[]|{}/\n\0'].map((character) => [`a${character}b`, 'contains']),
  ])('%j is refused: %s', (typed, cause) => expect(parseName(typed).problem).toContain(cause));

  test('a name in normal form stays as it is', () => {
    const text = fc.string({
      unit: fc.oneof(
        fc.constantFrom(...' _aß\u200e\u0308ǆŉı'),
        fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
      ),
    });
    fc.assert(
      fc.property(text, (typed) => {
        const { name } = parseName(typed);
        fc.pre(name !== undefined);
        expect(parseName(name)).toEqual({ name });
      }),
      SEEDED,
    );
  });
});

describe('expiries', () => {
  test.each([
    ['3 months', '2026-05-01T12:00:00Z'],
    ['1 month', '2026-03-03T12:00:00Z'],
    ['1 Week', '2026-02-07T12:00:00Z'],
    ['+31 hours', '2026-02-01T19:00:00Z'],
    ['1 year, 2 days and 30 mins', '2027-02-02T12:30:00Z'],
    ['tomorrow', '2026-02-01T12:00:00Z'],
    ['2030-01-31', '2030-01-31T00:00:00Z'],
    ['2030-01-31T12:00:00.750+02:00', '2030-01-31T10:00:00Z'],
  ])('%j is %s', (typed, instant) => expect(formatInstant(parseExpiry(typed, NOW).at)).toBe(instant));

  test.each([null, 'infinite', 'Indefinite', ' never ', 'infinity'])('%j never comes', (typed) =>
    expect(parseExpiry(typed, NOW)).toEqual({ at: null }),
  );

  test.each([
    ['2001-01-01', 'in the past'],
    ['0 days', 'in the past'],
    ['', 'not a date'],
    ['soon', 'not a date'],
    ['-1 day', 'not a date'],
    ['3 months ago', 'not a date'],
    ['1.5 days', 'not a date'],
    ['2030-02-30', 'not a real date'],
    ['999999999 years', 'after the year 9999'],
  ])('%j is refused: %s', (typed, cause) => expect(parseExpiry(typed, NOW).problem).toContain(cause));

  test('any text gives a future second, no expiry, or a problem', () => {
    const words = fc
      .array(fc.oneof(fc.nat().map(String), fc.constantFrom('day', 'years', ' ', '-', ':', '2030'), fc.string()))
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(words, (typed) => {
        const { at, problem } = parseExpiry(typed, NOW);
        return typeof problem === 'string' || at === null || (at > NOW && at % 1000 === 0);
      }),
      SEEDED,
    );
  });
});

describe('dates', () => {
  test.each([
    '2030-01-31 00:00',
    '2030/1/31',
    '31.01.2030',
    '1/31/2030',
    '31 January 2030',
    'Jan 31st, 2030',
    '31-Jan-2030',
    '20300131000000',
    '1/31/2030 12:00 AM',
    'Thu, 31 Jan 2030 00:00:00 GMT',
  ])('%j is read', (typed) => expect(parseInstant(typed)).toEqual({ at: Date.UTC(2030, 0, 31) }));

  test.each([
    ['01/02/2030', 'day-first or month-first'],
    ['31/01/30', 'two-digit year'],
    ['47514', "spreadsheet's day number"],
    ['2030-02-31T00:00:00Z', 'not a real date'],
    ['2030-01-31T25:00:00Z', 'not a real date'],
  ])('%j is refused: %s', (typed, cause) => expect(parseInstant(typed).problem).toContain(cause));

  test('what is written is read back', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: LAST_INSTANT }), (at) => parseInstant(formatInstant(at)).at === at),
      SEEDED,
    );
  });
});

describe('addresses', () => {
  test.each([
    ['192.0.2.77/24', '192.0.2.0/24'],
    ['192.000.002.010', '192.0.2.10'],
    ['192.0.2.7/32', '192.0.2.7'],
    ['2001:DB8:0:0::1', '2001:db8::1'],
    ['::ffff:192.0.2.7', '192.0.2.7'],
  ])('%s is %s', (typed, text) => expect(parseRange(typed).range.text).toBe(text));

  test.each(['192.0.2', '192.0.2.256', '10.0.0.0/8', '2001::/16', '192.0.2.0/33', '0x7f.0.0.1', 'fe80::1%eth0'])(
    '%s is refused',
    (typed) => {
      expect(parseRange(typed).problem).toBeDefined();
    },
  );

  test('an address is the range that holds only it, and a range is no address', () => {
    const address = fc.oneof(fc.ipV4(), fc.ipV4Extended(), fc.ipV6());
    fc.assert(
      fc.property(address, fc.constantFrom('', ' ', '\n'), (text, padding) => {
        const typed = padding + text + padding;
        expect(parseAddress(typed)).toEqual(parseRange(typed).range ?? null);
        expect([parseAddress(`${text}/32`), parseAddress(`${text}/128`)]).toEqual([null, null]);
      }),
      SEEDED,
    );
    expect(parseAddress('192.0.2.7')).toEqual({ text: '192.0.2.7', start: '4c0000207', end: '4c0000207' });
    expect(parseAddress('2001:DB8::a').start).toBe('620010db800000000000000000000000a');
  });

  test('a range holds an address exactly when they share its prefix', () => {
    const dotted = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join('.');
    fc.assert(
      fc.property(fc.nat(2 ** 31), fc.nat(2 ** 17), fc.integer({ min: 16, max: 32 }), (base, flip, prefix) => {
        const { start, end } = parseRange(`${dotted(base)}/${prefix}`).range;
        const address = parseAddress(dotted(base ^ flip)).start;
        return (start <= address && address <= end) === flip < 2 ** (32 - prefix);
      }),
      SEEDED,
    );
  });
});

describe('history', () => {
  test('replaying a log gives intervals that hold, just after each entry, what that entry says', () => {
    const states = fc.array(
      fc.uniqueArray(
        fc.record({ group: fc.constantFrom('a', 'b'), lasts: fc.option(fc.integer({ min: 1, max: 30 })) }),
        { selector: ({ group }) => group },
      ),
    );
    fc.assert(
      fc.property(states, (log) => {
        const changes = log
          .map((held, index) => ({
            at: index * 10,
            selfGrant: null,
            after: held.map(({ group, lasts }) => ({ group, expiresAt: lasts && index * 10 + lasts })),
          }))
          .map((change, index, all) => ({ ...change, before: all[index - 1]?.after ?? [] }));
        const intervals = replay([], changes);
        for (const { at, after } of changes)
          expect(new Set(heldAt(intervals, at))).toEqual(new Set(after.map((held) => ({ ...held }))));
      }),
      SEEDED,
    );
  });

  test('a change of expiry does not break a tenure, and a gap does', () => {
    const interval = (startedAt, endedAt) => ({ group: 'a', startedAt, endedAt, expiresAt: null });
    expect(tenures([interval(5, 9), interval(1, 5), interval(10, null)])).toEqual([interval(1, 9), interval(10, null)]);
  });
});
