\i sql/include/setup.sql
-- From PostgreSQL 16, an update of a column that only BRIN indexes is heap-only.
-- It needs an entry in that index, and in no other.
SET search_path = turboimage;
SELECT condition AS created FROM dbschema($$
BEGIN DATA BASE B; PASSWORDS:
ITEMS: AMOUNT, I2;
SETS:
NAME: LINES, DETAIL; ENTRY: AMOUNT; CAPACITY: 9;
END.$$) \gset
SELECT condition AS opened FROM dbopen('b', mode => 3) \gset
SELECT condition AS put FROM dbput('b', 'lines', '{"amount": 1}') \gset
CREATE INDEX ON b.lines USING brin (amount);
SELECT condition AS updated FROM dbupdate('b', 'lines', '{"amount": 500}') \gset
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT amount FROM b.lines WHERE amount = 500;
SELECT amount FROM b.lines WHERE amount = 500;
SELECT amount FROM b.lines WHERE _record = 1;
SELECT condition AS closed FROM dbclose('b') \gset
SELECT purge('b') \gset
