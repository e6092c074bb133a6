\i sql/include/setup.sql
-- The intrinsics honour what users add to a table: triggers, checks, indexes and foreign keys.
SET search_path = turboimage;
SELECT condition FROM dbschema($$
BEGIN DATA BASE T; PASSWORDS:
ITEMS: TAG, X2; AMOUNT, P4; NOTE, X4;
SETS:
NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 5;
NAME: LINES, DETAIL; ENTRY: TAG(TAGS), AMOUNT, NOTE; CAPACITY: 9;
END.$$);
ALTER TABLE t.lines ADD CHECK (amount <> 13);
CREATE UNIQUE INDEX ON t.lines (upper(note)) WHERE note <> '';
SELECT condition FROM dbopen('t', mode => 3);
\set VERBOSITY terse
SELECT record FROM dbput('t', 'lines', '{"tag": "a", "note": "one"}');
SELECT record FROM dbput('t', 'lines', '{"tag": "a", "note": "ONE"}');
SELECT record FROM dbupdate('t', 'lines', '{"amount": 13}');

CREATE FUNCTION t.tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '% % on %', TG_LEVEL, TG_OP, TG_TABLE_NAME;
    RETURN NULL;
END $$;
CREATE FUNCTION t.meddle() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.note = 'skip' THEN RETURN NULL; END IF;
    IF NEW.note = 'move' THEN NEW.tag = 'm'; END IF;
    IF NEW.note = 'twin' THEN INSERT INTO t.lines (tag) VALUES ('t'); END IF;
    IF NEW.note = 'call' THEN PERFORM turboimage.dbclose('t'); END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER tell AFTER INSERT OR UPDATE OR DELETE ON t.lines EXECUTE FUNCTION t.tell();
CREATE TRIGGER tell AFTER INSERT OR DELETE ON t.tags FOR EACH ROW EXECUTE FUNCTION t.tell();
CREATE TRIGGER meddle BEFORE INSERT OR UPDATE ON t.lines FOR EACH ROW EXECUTE FUNCTION t.meddle();

-- Unlisted items are binary zeros on this path too, and stay so through an update.
SELECT record AS new, count, backward FROM dbput('t', 'lines', '{"tag": "b"}') \gset
SELECT entry FROM unload('t', 'lines') WHERE record = :new;
SELECT condition FROM dbupdate('t', 'lines', '{"amount": 7}');
SELECT entry FROM unload('t', 'lines') WHERE record = :new;
SELECT condition FROM dbdelete('t', 'lines');

-- A trigger may change the entry, add another, or refuse; it may not use the running open.
SELECT count FROM dbput('t', 'lines', '{"tag": "a", "note": "move"}');
SELECT count FROM dbput('t', 'lines', '{"tag": "a", "note": "twin"}');
SELECT condition FROM dbput('t', 'lines', '{"tag": "s", "note": "skip"}');
SELECT condition FROM dbput('t', 'lines', '{"tag": "s", "note": "call"}');
SELECT tag, amount, note FROM t.lines ORDER BY tag, note;
SELECT string_agg(tag, ' ' ORDER BY tag) FROM t.tags;

-- Another table's foreign key holds an entry.
DROP FUNCTION t.tell, t.meddle CASCADE;
CREATE TABLE t.remarks (line int REFERENCES t.lines (_record));
INSERT INTO t.remarks VALUES (1);
SELECT record FROM dbget('t', 'lines', 4, 1);
SELECT condition FROM dbdelete('t', 'lines');

-- Our trigger functions serve no other table.
CREATE TRIGGER "~turboimage" BEFORE INSERT ON t.remarks FOR EACH ROW EXECUTE FUNCTION before_row();
INSERT INTO t.remarks VALUES (1);
DROP TABLE t.remarks;
SELECT condition FROM dbclose('t');
SELECT * FROM verify('t');
SELECT purge('t');
