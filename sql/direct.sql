\i sql/include/setup.sql
-- A call writes below the executor, and must still obey all that a statement would.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CREATE ROLE regress_owner;
CREATE ROLE regress_clerk;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_owner;
SET search_path = turboimage;
SET ROLE regress_owner;
SELECT condition FROM dbschema($$
BEGIN DATA BASE D; ITEMS: ID, J2; TAG, X2; AMOUNT, J2; NOTE, X4;
SETS:
NAME: IDS, MANUAL; ENTRY: ID(1), AMOUNT, NOTE; CAPACITY: 9;
NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 9;
NAME: LINES, DETAIL; ENTRY: ID(IDS), TAG(TAGS); CAPACITY: 9;
END.$$);
INSERT INTO d.ids VALUES (1, 10), (2, 10);
RESET ROLE;

-- What a publication could not send is refused.
SET client_min_messages = error;
CREATE PUBLICATION filtered FOR TABLE d.ids WHERE (amount > 0);
RESET client_min_messages;
SELECT condition FROM dbopen('d', ';', 3);
SELECT condition FROM dbget('d', 'ids', 7, 2);
SELECT condition FROM dbupdate('d', 'ids', '{"amount": 11}');
SELECT condition FROM dbdelete('d', 'ids');
ALTER PUBLICATION filtered SET TABLE d.ids, d.tags, d._root;
ALTER TABLE d.ids REPLICA IDENTITY NOTHING;
SELECT condition FROM dbupdate('d', 'ids', '{"amount": 11}');
SELECT condition FROM dbdelete('d', 'ids');
ALTER TABLE d.ids REPLICA IDENTITY DEFAULT;
SELECT condition FROM dbupdate('d', 'ids', '{"amount": 11}');
INSERT INTO d.lines VALUES (1, 'a');
BEGIN;
ALTER TABLE d.tags REPLICA IDENTITY NOTHING;
DELETE FROM d.lines;
ROLLBACK;
BEGIN;
ALTER TABLE d._root REPLICA IDENTITY NOTHING;
SELECT set_password('d', 1, 'one');
ROLLBACK;
DROP PUBLICATION filtered;

-- Columns that were changed behind the guard
BEGIN;
SET LOCAL turboimage.guard = off;
ALTER TABLE d.ids ADD CONSTRAINT unequal UNIQUE (amount) DEFERRABLE;
SELECT condition FROM dbput('d', 'ids', '{"id": 3, "amount": 10}');
ROLLBACK;
BEGIN;
SET LOCAL turboimage.guard = off;
TRUNCATE d.ids CASCADE;
ALTER TABLE d.ids ALTER _bytes SET NOT NULL;
SELECT condition FROM dbput('d', 'ids', '{"id": 3, "note": "x"}');
ROLLBACK;

-- Adding takes INSERT on the listed items.  The others get what an INSERT would give them.
GRANT USAGE ON SCHEMA d TO regress_clerk;
GRANT SELECT, INSERT (id) ON d.ids TO regress_clerk;
ALTER TABLE d.ids ALTER amount SET DEFAULT 7;
SET ROLE regress_clerk;
SELECT condition FROM dbput('d', 'ids', '{"id": 3}');
SELECT condition FROM dbput('d', 'ids', '{"id": 4, "amount": 1}');
RESET ROLE;
SELECT condition FROM dbput('d', 'ids', '{"id": 5}');
SELECT id, amount, _bytes FROM d.ids WHERE id > 2 ORDER BY id;

-- A deferred foreign key to an automatic master is checked at commit.
SET ROLE regress_owner;
CREATE TABLE d.notes (tag text COLLATE "C" REFERENCES d.tags DEFERRABLE INITIALLY DEFERRED);
DELETE FROM d.lines;
SELECT condition FROM dbput('d', 'lines', '{"id": 1, "tag": "b"}');
SELECT condition FROM dbdelete('d', 'lines');
INSERT INTO d.lines VALUES (1, 'c');
TRUNCATE d.lines;
SELECT count(*) FROM d.tags;
INSERT INTO d.lines VALUES (1, 'd');
INSERT INTO d.notes VALUES ('d');
DELETE FROM d.lines;
BEGIN;
DELETE FROM d.lines;
DELETE FROM d.notes;
COMMIT;
SELECT count(*) FROM d.tags;
SELECT condition FROM dbclose('d');

-- A superuser's utility never runs the owner's code with its own rights: not a deferred trigger,
CREATE FUNCTION d.tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE 'the trigger runs as %', current_user;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER tell AFTER DELETE ON d.tags DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION d.tell();
INSERT INTO d.lines VALUES (1, 'e');
RESET ROLE;
SET session_replication_role = replica;
UPDATE d.tags SET tag = 'f';
RESET session_replication_role;
SELECT bool_and(repaired) FROM verify('d', true);
SELECT tag FROM d.tags;

-- nor a function in an index, which is folded to a constant when the index is described.
SET ROLE regress_owner;
CREATE FUNCTION d.spy() RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_user <> 'regress_owner' THEN RAISE 'the function runs as %', current_user; END IF;
    RETURN true;
END $$;
SET turboimage.guard = off;
CREATE INDEX spying ON d._root USING hash (definition) WHERE d.spy();
CREATE INDEX spying_too ON d._free ((d.spy()));
\c
\set VERBOSITY terse
SELECT turboimage.set_option('d', 'access', 'off');
DELETE FROM d.lines;
DROP INDEX d.spying, d.spying_too;
SELECT turboimage.set_option('d', 'access', 'off');
SELECT count(*) FROM turboimage.verify('d');

SET client_min_messages = warning;
DROP OWNED BY regress_owner, regress_clerk;
DROP ROLE regress_owner, regress_clerk;
