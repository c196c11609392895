import fc from 'fast-check';
import { Namespaces } from '../../src/policy/titles';
import { SEEDED } from '../support/rules';

const namespaces = new Namespaces({
  namespaces: { 2: ['Benutzer'], 100: ['Portal'] },
  caseSensitiveNamespaces: [2, 100],
});

test.each([
  ['MediaWiki:Common.js', 0, 8, 'Common.js'],
  [' mediawiki _: common.js', 0, 8, 'Common.js'],
  [':MediaWiki:Common.js', 0, 8, 'Common.js'],
  ['MediaWiki&#58;Common.js#top', 0, 8, 'Common.js'],
  ['user_talk:a b', 0, 3, 'A b'],
  ['Image:Sun.png', 6, 6, 'Sun.png'],
  ['BENUTZER:a', 0, 2, 'A'],
  ['Portal:sun', 0, 100, 'sun'],
  ['Template:Box', 3, 3, 'Template:Box'],
  ['User:User:A', 0, 2, 'User:A'],
  ['mission: Impossible', 0, 0, 'Mission: Impossible'],
  ['AT&amp;T', 0, 0, 'AT&T'],
])('%j within namespace %i is in %i, as %j', (typed, within, namespace, title) => {
  expect(namespaces.parse(typed, within)).toEqual({ namespace, title });
});

test.each(['Talk:', '#top', '::A', 'Talk:File:A', 'A|b', 'A%20b', '../A', 'A~~~', 'A&nothing;', 'é'.repeat(128)])(
  '%j is no title',
  (typed) => expect(namespaces.parse(typed)).toEqual({ problem: expect.any(String) }),
);

test('a title that has been read stays the same when it is read again with its prefix', () => {
  const part = fc.constantFrom('User', 'talk', ':', ' ', '_', 'a', 'É', '/', '.', '#', 'Portal');
  fc.assert(
    fc.property(fc.array(part, { maxLength: 7 }), (parts) => {
      const parsed = namespaces.parse(parts.join(''));
      fc.pre(parsed.problem === undefined);
      const prefix = { 0: '', 1: 'Talk', 2: 'User', 3: 'User talk', 100: 'Portal' }[parsed.namespace];
      expect(namespaces.parse(`${prefix}:${parsed.title}`)).toEqual(parsed);
    }),
    SEEDED,
  );
});
