\i sql/include/setup.sql
-- What a backend remembers must not outlive its truth.
SET search_path = turboimage;
\pset tuples_only on
\pset format unaligned

-- So many items that the definition is kept out of line.
SELECT condition FROM dbschema(format($$
BEGIN DATA BASE L;
ITEMS: ID, I2; TAG, X2; %s
SETS:
NAME: IDS, MANUAL; ENTRY: ID(1); CAPACITY: 5;
NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 5;
NAME: LINES, DETAIL; ENTRY: ID(IDS), TAG(TAGS); CAPACITY: 8;
END.$$, (SELECT string_agg('X' || upper(left(md5(i::text), 15)) || ', X2;', E'\n')
    FROM generate_series(1, 900) AS i)));
SELECT pg_relation_size(reltoastrelid) > 0 FROM pg_class WHERE oid = 'l._root'::regclass;
INSERT INTO l.ids VALUES (1);
INSERT INTO l.lines VALUES (1, 'a'), (1, 'b');

-- A commit, which has no snapshot, may have to read the definition again.
BEGIN;
DELETE FROM l.lines WHERE tag = 'b';
ALTER TABLE l._free SET (fillfactor = 90);
SELECT count(*) FROM l._free;
COMMIT;
SELECT string_agg(tag, ' ') FROM l.tags;

-- A number that is freed and chosen in one statement is not free.
WITH gone AS (DELETE FROM l.lines RETURNING *) INSERT INTO l.lines SELECT * FROM gone;
INSERT INTO l.lines VALUES (1, 'c') RETURNING _record;
SELECT * FROM verify('l');

-- Entries added before TRUNCATE has reset the set would lose their counts and numbers.
CREATE FUNCTION l.seed() RETURNS trigger LANGUAGE plpgsql
    AS $$ BEGIN INSERT INTO l.lines VALUES (1, 's'); RETURN NULL; END $$;
CREATE TRIGGER "Early" AFTER TRUNCATE ON l.lines EXECUTE FUNCTION l.seed();
TRUNCATE l.lines;
ALTER TRIGGER "Early" ON l.lines RENAME TO late;
TRUNCATE l.lines;
SELECT tag, _record FROM l.lines;
SELECT * FROM verify('l');
DROP FUNCTION l.seed CASCADE;
TRUNCATE l.lines;

-- A load during which the base is invalidated, as by autovacuum, binds its tables once more.
CREATE FUNCTION l.disturb(line int) RETURNS int LANGUAGE plpgsql AS $$ BEGIN
    IF line = 1 THEN ALTER TABLE l._free SET (fillfactor = 80); END IF;
    RETURN line; END $$;
CREATE VIEW l.staged AS
    SELECT l.disturb(i) AS line, '\x000000016120'::bytea AS entry, NULL::int AS record,
        NULL::bytea AS chains
    FROM generate_series(1, 100) AS i;
BEGIN;
SELECT * FROM load('l', 'lines', 'l.staged');
SELECT count(*) < 20 FROM pg_backend_memory_contexts WHERE name = 'turboimage table';
COMMIT;
DROP FUNCTION l.disturb CASCADE;

-- An older snapshot still has the entries that were deleted from a chain's head.
BEGIN;
DECLARE earlier CURSOR FOR SELECT count(*) FROM chain(NULL::l.lines, 'id', 1);
SELECT condition FROM dbopen('l', ';', 3);
SELECT count FROM dbfind('l', 'lines', 'id', 1);
SELECT record FROM dbget('l', 'lines');
SELECT condition FROM dbdelete('l', 'lines');
FETCH earlier;
SELECT condition FROM dbclose('l');
COMMIT;

-- Counts are not dropped because the base has lost its name, and a new name is seen.
SET turboimage.guard = off;
BEGIN;
INSERT INTO l.ids VALUES (2);
ALTER SCHEMA l RENAME TO "no base";
ALTER TABLE "no base"._free SET (fillfactor = 70);
COMMIT;
SELECT count(*) FROM l.ids;
SELECT * FROM verify('l');
ALTER SCHEMA l RENAME TO m;
SELECT condition FROM dbopen('m', ';', 3);
SELECT base FROM opens;
SELECT condition FROM dbclose('m');
ALTER SCHEMA m RENAME TO l;

-- Opens and locks that were made under one structure mean nothing under another.
SELECT condition FROM dbopen('l', ';', 1);
SELECT condition FROM dblock('l', 'lines', 'tag', 'a');
BEGIN;
UPDATE l._root SET tables = '{ids}', definition =
    'BEGIN DATA BASE L; ITEMS: ID, I2; SETS: NAME: IDS, MANUAL; ENTRY: ID(0); CAPACITY: 5; END.';
SELECT dset, item FROM locks;
SELECT condition FROM dblock('l', 'ids');
SELECT condition FROM dbclose('l');
ROLLBACK;
RESET turboimage.guard;
SELECT condition FROM dbclose('l');
SELECT * FROM verify('l');
SELECT purge('l');
