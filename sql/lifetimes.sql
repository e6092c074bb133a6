\i sql/include/setup.sql
-- What a backend remembers must not outlive its truth.
SET search_path = turboimage;
\pset tuples_only on
\pset format unaligned

-- So many items that the definition is kept out of line.
SELECT condition FROM dbschema(format($$
BEGIN DATA BASE L;
ITEMS: ID, I2; TAG, X2; NOTE, X2; %s
SETS:
NAME: IDS, MANUAL; ENTRY: ID(1); CAPACITY: 5;
NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 5;
NAME: LINES, DETAIL; ENTRY: ID(IDS), TAG(TAGS), NOTE; CAPACITY: 8;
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
    SELECT l.disturb(i) AS line, '\x0000000161202020'::bytea AS entry, NULL::int AS record,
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

-- The rows that a rule writes beside a call's own are not taken for it.
TRUNCATE l.lines;
INSERT INTO l.lines (id, tag, note, _bytes) VALUES (1, 'x', 'x', '\x00067800');
CREATE RULE touch AS ON INSERT TO l.lines DO ALSO UPDATE l.lines SET id = 1 WHERE _record = 1;
SELECT condition FROM dbopen('l', ';', 3);
SELECT record FROM dbput('l', 'lines', '{"id": 1, "tag": "y"}');
DROP RULE touch ON l.lines;
CREATE RULE keep AS ON UPDATE TO l.lines DO ALSO INSERT INTO l.lines VALUES (1, old.tag, old.note);
SELECT record FROM dbupdate('l', 'lines', '{"note": "n"}');
DROP RULE keep ON l.lines;
SELECT condition FROM dbclose('l');
SELECT record, entry FROM unload('l', 'lines');

-- A procedure commits and rolls back between calls, some of which fail.
TRUNCATE l.lines;
SELECT condition FROM dbopen('l', ';', 3);
SELECT name AS force_parallel FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query') \gset
SET :force_parallel = on;
DO $$ BEGIN
    FOR i IN 1..6 LOOP
        PERFORM dbput('l', 'lines', jsonb_build_object('id', 1, 'tag', i::text));
        BEGIN
            PERFORM dbdelete('l', 'lines');
            PERFORM 1 / (i % 3);
        EXCEPTION WHEN division_by_zero THEN NULL;
        END;
        IF i = 3 THEN ROLLBACK; ELSE COMMIT; END IF;
    END LOOP;
END $$;
SELECT string_agg(tag, ' ') FROM l.tags;
RESET :force_parallel;
SELECT condition FROM dbclose('l');
SELECT * FROM verify('l');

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
