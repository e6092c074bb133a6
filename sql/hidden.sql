\i sql/include/setup.sql
-- No INSERT or COPY leaves a base that verify rejects, whatever it gives the hidden columns.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SELECT condition FROM turboimage.dbschema($$
BEGIN DATA BASE H; ITEMS: ID, J2; CODE, X2; RANK, X2; NOTE, X2; AMOUNT, P4;
SETS:
NAME: IDS, AUTOMATIC; ENTRY: ID(1); CAPACITY: 9;
NAME: CODES, MANUAL; ENTRY: CODE(1), NOTE; CAPACITY: 9;
NAME: LINES, DETAIL; ENTRY: ID(IDS), CODE(CODES(RANK)), RANK, NOTE, AMOUNT; CAPACITY: 9;
END.$$);
INSERT INTO h.codes VALUES ('a'), ('b');
INSERT INTO h.lines VALUES (1, 'a', 'x', '1'), (1, 'a', 'x', '2'), (2, 'b', 'y', '3');
CREATE TEMP TABLE saved AS TABLE h.lines;

-- A copy cannot have its original's place, on either kind of path.
INSERT INTO h.lines SELECT id, code, rank, note, amount, NULL, _chain1, _chain2 FROM saved;
INSERT INTO h.lines SELECT id + 5, code, rank, note, amount, _record + 5, _chain1, _chain2 FROM saved;
INSERT INTO h.lines SELECT * FROM saved ON CONFLICT DO NOTHING;
COPY h.lines (id, code, rank, _chain1, _chain2) FROM stdin (FORMAT csv);
7,a,z,50,\x7a200000000000000032
7,a,z,50,\x7a200000000000000033
\.
INSERT INTO h.lines (id, code, rank, _chain1, _chain2)
    VALUES (7, 'a', 'z', 9223372036854775807, '\x7a200000000000000032');

-- Entries that are put back keep their places.
WITH gone AS (DELETE FROM h.lines RETURNING *) INSERT INTO h.lines SELECT * FROM gone ORDER BY note DESC;
DELETE FROM h.lines WHERE note = '1';
INSERT INTO h.lines SELECT * FROM saved WHERE note = '1';
SELECT count(*) FROM ((TABLE h.lines EXCEPT TABLE saved) UNION (TABLE saved EXCEPT TABLE h.lines)) AS odd;

-- Rows put together at random from the hidden values of others.  Some go in, and some are refused.
SELECT FROM setseed(0.5);
CREATE FUNCTION pg_temp.any_of(anyarray) RETURNS anyelement LANGUAGE sql
    AS 'SELECT $1[1 + floor(random() * cardinality($1))::int]';
DO $$
DECLARE
    accepted integer := 0;
BEGIN
    FOR i IN 1 .. 400 LOOP
        BEGIN
            INSERT INTO h.lines
                SELECT pg_temp.any_of('{1,2}'::int[]), pg_temp.any_of('{a,b}'::text[]), 'x',
                    pg_temp.any_of('{"",1,2}'::text[]), pg_temp.any_of('{0,NULL}'::numeric[]),
                    pg_temp.any_of(ARRAY[NULL, NULL, (random() * 200)::int - 5]),
                    (random() * 60)::int,
                    pg_temp.any_of(array_agg(_chain2) || ('\x7820'::bytea || int8send(i)) ||
                        ('\x782031'::bytea || int8send(i))),
                    pg_temp.any_of('{NULL,"\\x00080000","\\x000a4040","\\x000a123c","\\x00"}'::bytea[])
                FROM h.lines;
            accepted := accepted + 1;
            IF i % 4 = 0 THEN
                DELETE FROM h.lines WHERE _record = (SELECT min(_record) FROM h.lines);
                INSERT INTO h.lines VALUES (1, 'a', 'x');
            END IF;
        EXCEPTION WHEN data_exception OR integrity_constraint_violation OR generated_always THEN
        END;
    END LOOP;
    ASSERT accepted BETWEEN 30 AND 300, accepted;
END $$;
SELECT * FROM turboimage.verify('h');

-- Repair finds a place for an entry among others that have none, in a chain that is out of order.
BEGIN;
INSERT INTO h.lines VALUES (3, 'b', 'z', '1'), (3, 'b', 'z', '2'), (3, 'b', 'z', '3');
UPDATE h.lines SET note = '9' WHERE id = 3 AND note = '1';
SET LOCAL session_replication_role = replica;
UPDATE h.lines SET _chain2 = substr(_chain2, 1, 4) WHERE id = 3 AND note <> '9';
RESET session_replication_role;
SELECT count(*), bool_and(repaired) FROM turboimage.verify('h', true) WHERE problem LIKE '%invalid';
SELECT * FROM turboimage.verify('h');
ROLLBACK;

-- Where a language orders a chain, the sort item is part of the place.
BEGIN;
SELECT condition FROM turboimage.dbschema($$BEGIN DATA BASE G, LANGUAGE: GERMAN; ITEMS: ID, J2; WORD, X2;
SETS: NAME: IDS, AUTOMATIC; ENTRY: ID(1); CAPACITY: 9; NAME: WORDS, DETAIL; ENTRY: ID(IDS(WORD)), WORD; CAPACITY: 9;
END.$$);
INSERT INTO g.words (id, word, _chain1) VALUES (1, 'a', 5), (1, 'b', 5);
SELECT * FROM turboimage.verify('g');
INSERT INTO g.words (id, word, _chain1) VALUES (1, 'b', 5);
ROLLBACK;

-- Upserts spend no record numbers, however many meet a key that is taken.
INSERT INTO h.codes SELECT 'a' FROM generate_series(1, 50) ON CONFLICT DO NOTHING;
INSERT INTO h.codes VALUES ('a', 'n'), ('c', 'n'), ('b', 'n')
    ON CONFLICT (code) DO UPDATE SET (code, note, _record, _bytes) = ROW (excluded.*) RETURNING code, _record;
UPDATE h.codes SET _record = 4 WHERE code = 'a';
BEGIN;
INSERT INTO h.codes VALUES ('a') ON CONFLICT DO NOTHING;
INSERT INTO h.codes (code, _record) VALUES ('d', 4);
INSERT INTO h.codes VALUES ('a') ON CONFLICT DO NOTHING;
COMMIT;
INSERT INTO h.codes VALUES ('e'), ('f') RETURNING code, _record;
SELECT * FROM turboimage.verify('h');
BEGIN;
INSERT INTO h.codes VALUES ('a') ON CONFLICT DO NOTHING;
SELECT FROM turboimage.erase('h');
COMMIT;
INSERT INTO h.codes VALUES ('a') RETURNING code, _record;
SELECT * FROM turboimage.verify('h');
BEGIN;
INSERT INTO h.codes VALUES ('a') ON CONFLICT DO NOTHING;
SELECT FROM turboimage.purge('h');
COMMIT;
