-- What a backend remembers from one write to the next: a master entry that it holds, and plans.
\i sql/include/setup.sql
\pset format unaligned
\pset tuples_only on
SET search_path = turboimage;
\set schema 'BEGIN DATA BASE U; ITEMS: ID, J2; TAG, X2; N, J2; SETS: NAME: IDS, MANUAL; ENTRY: ID(1); CAPACITY: 9;'
\set schema :schema 'NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 9;'
\set schema :schema 'NAME: LINES, DETAIL; ENTRY: ID(IDS), TAG(TAGS), N; CAPACITY: 9; END.'
\set put 'SELECT condition FROM dbput(''u'', ''lines'', ''{"id": 1, "tag": "a", "n": 1}'')'
SELECT condition FROM dbschema(:'schema');
SELECT condition FROM dbopen('u', ';', 3);

-- However the held entry goes, the next DBPUT gets 101; and an automatic entry is made again.
BEGIN;
SAVEPOINT s;
INSERT INTO u.ids VALUES (1);
:put;
ROLLBACK TO s;
:put;
INSERT INTO u.ids VALUES (1);
:put;
DELETE FROM u.lines;
DELETE FROM u.ids;
:put;
INSERT INTO u.ids VALUES (1);
:put;
SELECT tag FROM u.tags;
SELECT condition FROM dbdelete('u', 'lines');
SELECT condition FROM dbget('u', 'ids', 7, 1);
SELECT condition FROM dbdelete('u', 'ids');
:put;
INSERT INTO u.ids VALUES (1);
:put;
TRUNCATE u.ids, u.lines;
:put;
INSERT INTO u.ids VALUES (1);
:put;
COMMIT;
SELECT * FROM verify('u');

-- A set with a trigger is written by SQL.  A plan made while it was tiny is not kept as it grows.
CREATE FUNCTION public.nothing() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE TRIGGER nothing AFTER UPDATE ON u.lines EXECUTE FUNCTION public.nothing();
VACUUM ANALYZE u.lines;
BEGIN;
SELECT pg_stat_get_xact_numscans('u.lines'::regclass) AS scans \gset
DO $$ BEGIN
    FOR i IN 1..1500 LOOP
        PERFORM dbput('u', 'lines', '{"id": 1, "tag": "a", "n": 1}');
        PERFORM dbupdate('u', 'lines', '{"n": 2}');
    END LOOP;
END $$;
SELECT pg_stat_get_xact_numscans('u.lines'::regclass) - :scans < 1000;
COMMIT;

-- The same statement on a new base, in which the item has another type.
SELECT condition FROM dbclose('u');
SELECT purge('u');
SELECT condition FROM dbschema(replace(:'schema', 'N, J2', 'N, X2'));
CREATE TRIGGER nothing AFTER UPDATE ON u.lines EXECUTE FUNCTION public.nothing();
INSERT INTO u.ids VALUES (1);
SELECT condition FROM dbopen('u', ';', 3);
SELECT condition FROM dbput('u', 'lines', '{"id": 1, "tag": "a", "n": "x"}');
SELECT condition FROM dbupdate('u', 'lines', '{"n": "y"}');
SELECT n FROM u.lines;
SELECT condition FROM dbclose('u');
SELECT purge('u');
DROP FUNCTION public.nothing;
