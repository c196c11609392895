import Database from 'better-sqlite3';
import { visible } from '../../src/store/lists/scope';

const db = new Database(':memory:');
// A row with no wiki belongs to the farm as a whole, which a scope names with the empty string.
db.exec(`
  CREATE TABLE person (name TEXT, wiki TEXT, hidden INTEGER);
  INSERT INTO person VALUES
    ('a', 'a', 0), ('a-hidden', 'a', 1), ('b', 'b', 0), ('b-hidden', 'b', 2), ('farm', NULL, 0), ('farm-hidden', '', 1);
`);
afterAll(() => db.close());

test.each([
  ['all', 'all', ['a', 'a-hidden', 'b', 'b-hidden', 'farm', 'farm-hidden']],
  ['all', [], ['a', 'b', 'farm']],
  ['all', ['b'], ['a', 'b', 'b-hidden', 'farm']],
  [['a'], 'all', ['a', 'a-hidden']],
  [['a'], ['b'], ['a']],
  [['a', ''], [''], ['a', 'farm', 'farm-hidden']],
  [[], 'all', []],
])('whoever reads %j and sees hidden names on %j gets the rows %j', (readable, hidden, expected) => {
  const { text, values } = visible({ readable, hidden }, 'wiki', 'hidden');
  expect(db.prepare(`SELECT name FROM person WHERE ${text} ORDER BY name`).pluck().all(values)).toEqual(expected);
});
