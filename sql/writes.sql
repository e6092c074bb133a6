\i sql/include/setup.sql
-- Plain SQL keeps record numbers, chains, counts and automatic masters right.
SET search_path = turboimage;
SELECT condition FROM dbschema($$
BEGIN DATA BASE W; PASSWORDS:
ITEMS: ID, I2; TAG, X2; RANK, X2; NOTE, X2;
SETS:
NAME: IDS, MANUAL; ENTRY: ID(1), NOTE; CAPACITY: 5;
NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 5;
NAME: LINES, DETAIL; ENTRY: ID(IDS(RANK)), TAG(TAGS), RANK, NOTE; CAPACITY: 8(1);
END.$$);
CREATE TEMP VIEW state AS SELECT
    (SELECT string_agg(_record::text, ' ') FROM chain(NULL::w.lines, 'id', 1)) AS chain,
    (SELECT count FROM dbfind('w', 'lines', 'id', 1)),
    (SELECT info->'entries' FROM dbinfo('w', 202, 'lines')) AS entries,
    (SELECT string_agg(tag, ' ' ORDER BY tag) FROM w.tags) AS tags;

-- Keys take their primary address (5 for 0), else a record above it, and then the set grows.
INSERT INTO w.ids (id) VALUES (3), (1), (0), (6), (11), (16) RETURNING id, _record;

-- An upsert spends no number: the next is 7.
INSERT INTO w.ids VALUES (16, 'up') ON CONFLICT (id) DO UPDATE SET note = excluded.note
    RETURNING _record, note;
INSERT INTO w.ids (id) VALUES (21) RETURNING _record;

-- Sorted by RANK, then by NOTE which follows it, then by arrival
COPY w.lines (id, tag, rank, note) FROM stdin (FORMAT csv);
1,a,2,x
1,a,1,y
1,b,1,x
1,b,1,y
3,c,1,x
\.
TABLE state;

-- The record deleted last is the first to be used again.
DELETE FROM w.lines WHERE _record = 2;
DELETE FROM w.lines WHERE _record = 5;
TABLE state;
INSERT INTO w.lines (id, tag, rank) VALUES (1, 'd', '3'), (1, 'd', '0'), (1, 'd', '3')
    RETURNING _record;
TABLE state;

-- Changing NOTE moves nothing.  A new entry then stops behind the last that is not greater.
UPDATE w.lines SET note = 'a' WHERE _record = 4;
INSERT INTO w.lines (id, tag, rank, note) VALUES (1, 'd', '1', 'b') RETURNING _record;
TABLE state;
UPDATE w.lines SET rank = '9', tag = 'e' WHERE tag = 'b';
TABLE state;

-- Savepoints, a row that is never inserted, and keys that trade places
BEGIN;
DELETE FROM w.lines WHERE tag = 'a';
SAVEPOINT one;
TRUNCATE w.lines;
TABLE state;
ROLLBACK TO one;
INSERT INTO w.lines (id, tag, rank, _record) VALUES (1, 'z', '1', 2) ON CONFLICT DO NOTHING;
UPDATE w.lines SET tag = CASE tag WHEN 'd' THEN 'e' ELSE 'd' END;
TABLE state;
COMMIT;
MERGE INTO w.lines l USING (VALUES ('d'), ('f')) v (tag) ON l.tag = v.tag
    WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT (id, tag, rank) VALUES (1, v.tag, '5');
SELECT count, entries, tags FROM state;
SELECT * FROM verify('w');

-- What is refused
INSERT INTO w.lines (id, tag, rank) VALUES (2, 'a', '1');
DELETE FROM w.ids WHERE id = 1;
INSERT INTO w.tags VALUES ('q');
DELETE FROM w.tags;
UPDATE w.lines SET _record = _record + 100;
UPDATE w.lines SET _chain2 = 0;
INSERT INTO w.lines (id, tag, rank, _chain2) VALUES (1, 'a', '1', 5);
INSERT INTO w.lines (id, tag, rank, _chain1, _chain2) VALUES (1, 'a', '1', '\x00', 5);

-- TRUNCATE starts the numbers afresh; the owner can put a copy back whole.
CREATE TEMP TABLE saved AS TABLE w.lines;
TRUNCATE w.lines;
TABLE state;
INSERT INTO w.lines TABLE saved;
SELECT count(*) AS differing FROM (TABLE saved EXCEPT TABLE w.lines) d;
SELECT * FROM verify('w');

-- With HWMPUT deleted records wait until the capacity, 8, is reached.
TRUNCATE w.lines;
SELECT set_option('w', 'hwmput', 'on');
INSERT INTO w.lines (id, tag, rank) SELECT 1, 'a', '1' FROM generate_series(1, 6);
DELETE FROM w.lines WHERE _record = 2;
INSERT INTO w.lines (id, tag, rank) SELECT 1, 'a', '1' FROM generate_series(1, 4) RETURNING _record;

-- Numbers freed and used again several times in one transaction still come last in, first out.
SELECT set_option('w', 'hwmput', 'off');
CREATE FUNCTION pg_temp.turn(gone int[], added int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    n int;
    taken text;
BEGIN
    FOREACH n IN ARRAY gone LOOP
        DELETE FROM w.lines WHERE _record = n;
    END LOOP;
    WITH new AS (INSERT INTO w.lines (id, tag, rank) SELECT 1, 'a', '1'
                 FROM generate_series(1, added) RETURNING _record)
    SELECT string_agg(_record::text, ' ') INTO taken FROM new;
    RETURN taken;
END $$;
SELECT pg_temp.turn('{1,2,3}', 1), pg_temp.turn('{4,5}', 1), pg_temp.turn('{6}', 5);

-- A chain emptied from its head still shows what later joins at the head, or comes back.
TRUNCATE w.lines;
INSERT INTO w.lines (id, tag, rank) SELECT 1, 'a', '5' FROM generate_series(1, 100);
SELECT condition FROM dbopen('w', mode => 3);
CREATE FUNCTION pg_temp.pop() RETURNS int LANGUAGE sql AS $$
    SELECT dbfind('w', 'lines', 'id', 1);
    SELECT dbget('w', 'lines');
    SELECT record FROM dbdelete('w', 'lines') $$;
SELECT pg_temp.pop() FROM generate_series(1, 2);
BEGIN;
SELECT pg_temp.pop();
ROLLBACK;
SELECT pg_temp.pop();
INSERT INTO w.lines (id, tag, rank) VALUES (1, 'a', '0') RETURNING _record;
SELECT count, forward FROM dbfind('w', 'lines', 'id', 1);
SELECT condition FROM dbclose('w');
SELECT * FROM verify('w');
DROP VIEW state;
SELECT purge('w');
