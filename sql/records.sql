-- Record numbers of a hashed master, and upkeep that needs nothing of the user.
\i sql/include/setup.sql
\pset format unaligned
\pset tuples_only on
SET search_path = turboimage;
CREATE ROLE regress_keeper;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_keeper;
SET ROLE regress_keeper;
SELECT condition FROM dbschema($$BEGIN DATA BASE R; ITEMS: DAY, J2; ID, J2; TAG, X2; SETS:
	NAME: DAYS, MANUAL; ENTRY: DAY(0); CAPACITY: 2003;
	NAME: FEW, MANUAL; ENTRY: ID(0); CAPACITY: 30;
	NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 9;
	NAME: LINES, DETAIL; ENTRY: TAG(TAGS); CAPACITY: 9; END.$$);

-- Dates collide in runs.  A master that has room keeps them within its capacity all the same.
INSERT INTO r.days SELECT to_char(date '2026-12-23' - i, 'YYYYMMDD')::int FROM generate_series(1, 1900) AS i;
SELECT info -> 'entries', info -> 'capacity', (SELECT max(_record) <= 2003 FROM r.days)
	FROM dbinfo('r', 202, 'days');

-- A small master fills up completely, even with keys that all have one primary address.
INSERT INTO r.few SELECT 30 * i + 7 FROM generate_series(0, 31) AS i;
SELECT string_agg(_record::text, ' ' ORDER BY id) FROM r.few;

-- Not even the owner needs a privilege on the sequences, to raise a mark or to set one back.
REVOKE ALL ON ALL SEQUENCES IN SCHEMA r FROM regress_keeper;
INSERT INTO r.lines (tag, _record) VALUES ('a', 5);
SELECT condition FROM dbopen('r', ';', 3);
SELECT condition FROM dbget('r', 'lines', 4, 5);
SELECT condition FROM dbdelete('r', 'lines');
SELECT record FROM dbput('r', 'lines', '{"tag": "b"}');
SELECT condition FROM dbclose('r');

-- A transaction may turn read-only, though its commit must still delete an automatic entry.
CREATE TEMP TABLE staged AS SELECT 1 AS line, 'c '::bytea AS entry, 5 AS record, NULL::bytea AS chains;
BEGIN;
SELECT * FROM load('r', 'tags', 'staged');
INSERT INTO r.few VALUES (7) ON CONFLICT DO NOTHING;
SET TRANSACTION READ ONLY;
SELECT tag FROM r.tags ORDER BY tag;
COMMIT;
SELECT tag FROM r.tags;
SELECT * FROM verify('r');

DROP TABLE staged;
RESET ROLE;
DROP OWNED BY regress_keeper;
DROP ROLE regress_keeper;
