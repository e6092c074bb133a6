\i sql/include/setup.sql
-- PostgreSQL's gate.  The password gives every right that IMAGE knows, so only grants and row
-- policies stand in the way.
\pset null -
CREATE ROLE regress_payroll;
CREATE ROLE regress_stranger;
CREATE ROLE regress_typist;
CREATE ROLE regress_auditor;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_payroll, regress_typist;

-- What a query gives, or all that its error tells.
CREATE FUNCTION public.outcome(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
    detail text;
BEGIN
    EXECUTE format('WITH q AS (%s) SELECT string_agg(q::text, '' '') FROM q', query) INTO result;
    RETURN coalesce(result, 'no rows');
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN CASE WHEN SQLSTATE = '42501' THEN 'denied: ' || SQLERRM
        ELSE concat_ws(' / ', SQLSTATE, SQLERRM, nullif(detail, '')) END;
END $$;
CREATE FUNCTION public.try(VARIADIC queries text[]) RETURNS SETOF text LANGUAGE sql AS
    $$SELECT query || E'\n    ' || public.outcome(query) FROM unnest(queries) AS query$$;

SET ROLE regress_payroll;
SET search_path = turboimage, public;
SELECT condition FROM dbschema($$BEGIN DATA BASE PAY; PASSWORDS: 1 ALL;
    ITEMS: DEPT, X4; GRADE, X2; EMP, I2; WAGE, P8; NOTE, X8;
    IITEMS: BY-WAGE = WAGE; BY-EMP = EMP;
    SETS:
    NAME: DEPTS, MANUAL/INDEXED (/1); ENTRY: DEPT (1), NOTE; CAPACITY: 5;
    NAME: GRADES, AUTOMATIC (/1); ENTRY: GRADE (1); CAPACITY: 5;
    NAME: STAFF, DETAIL (/1); ENTRY: DEPT (!DEPTS (EMP)), GRADE (GRADES), EMP, WAGE, NOTE;
        INDEX: BY-WAGE, BY-EMP; CAPACITY: 4 (1);
    END.$$);
INSERT INTO pay.depts VALUES ('A1', 'open'), ('A2', 'open'), ('A3', 'secret'), ('A4', 'open');
INSERT INTO pay.staff VALUES
    ('A1', 'G1', 1, 9001), ('A1', 'G1', 2, 200), ('A1', 'G2', 3, 9003), ('A1', 'G2', 4, 400),
    ('A2', 'G1', 5, 500), ('A2', 'G9', 6, 9006);
\pset format unaligned
\pset tuples_only on

-- Without USAGE on the schema there is no way in.
SET ROLE regress_stranger;
SELECT try($$SELECT condition FROM dbopen('pay', 'ALL', 1)$$,
    $$SELECT condition FROM dbget('pay', 'staff', 2)$$,
    $$SELECT condition FROM dbinfo('pay', 203)$$,
    $$SELECT describe('pay')$$,
    $$SELECT schema_text('pay')$$,
    $$SELECT base FROM bases WHERE base = 'PAY'$$);

-- USAGE alone shows no data, and is not enough to keep others out.
SET ROLE regress_payroll;
GRANT USAGE ON SCHEMA pay TO PUBLIC;
SET ROLE regress_stranger;
SELECT try($$SELECT condition FROM dbopen('pay', 'ALL', 3)$$,
    $$SELECT condition FROM dblock('pay')$$,
    $$SELECT name, entries, high_water FROM sets WHERE base = 'PAY'$$,
    $$SELECT * FROM unload('pay', 'staff')$$);

-- Nor may any but the owner run the utilities.
SELECT try($$SELECT erase('pay')$$, $$SELECT purge('pay')$$, $$SELECT verify('pay')$$,
    $$SELECT set_password('pay', 1, 'MINE')$$, $$SELECT set_option('pay', 'access', 'off')$$,
    $$SELECT set_owner('pay', 'regress_stranger')$$, $$SELECT dropindex('pay')$$,
    $$SELECT grant_class('pay', 1, 'regress_stranger')$$);

-- Column privileges: the typist sees neither wages nor grades, and changes only notes.
SET ROLE regress_payroll;
GRANT SELECT (_record, dept, emp, note), UPDATE (note) ON pay.staff TO regress_typist;
ALTER TABLE pay.staff ADD CONSTRAINT polite CHECK (note <> 'rude');
CREATE UNIQUE INDEX one_note_a_grade ON pay.staff (grade, note) WHERE note <> '';
SET ROLE regress_typist;
SELECT class FROM dbopen('pay', 'ALL', 1);
SELECT try($$SELECT entry FROM dbget('pay', 'staff', 4, 1, 'emp,dept')$$,
    $$SELECT entry FROM dbget('pay', 'staff', 4, 1)$$,
    $$SELECT entry FROM dbget('pay', 'staff', 2, list => 'wage')$$,
    $$SELECT entry FROM dbget('pay', 'depts', 7, 'A1', '')$$,
    $$SELECT count FROM dbfind('pay', 'staff', 'grade', 'G1')$$,
    $$SELECT count FROM dbfind('pay', 'staff', 'by-wage', 9001)$$,
    $$SELECT * FROM chain(NULL::pay.staff, 'dept', 'A2')$$,
    $$SELECT emp FROM chain(NULL::pay.staff, 'grade', 'G1')$$,
    $$SELECT * FROM unload('pay', 'staff')$$,
    $$SELECT _chain1 FROM pay.staff$$,
    $$SELECT _bytes FROM pay.staff$$,
    $$SELECT info -> 'entries' FROM dbinfo('pay', 202, 'staff')$$,
    $$SELECT info -> 'entries' FROM dbinfo('pay', 202, 'grades')$$,
    $$SELECT name, entries FROM sets WHERE base = 'PAY'$$);

-- Neither whether a guess is the stored value, nor whether a lock covers it, tells a hidden item.
SELECT try($$SELECT condition FROM dblock('pay', 'staff', 'wage', 9000, '>=')$$,
    $$SELECT condition FROM dblock('pay', 'staff', 'emp', 2, '<=')$$,
    $$SELECT record FROM dbget('pay', 'staff', 4, 1, '')$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"wage": 9001}')$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"wage": 1}')$$);

-- Writes, and errors that would quote the row.
SELECT try($$SELECT condition FROM dbupdate('pay', 'staff', '{"note": "late"}')$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"note": "rude"}')$$,
    $$UPDATE pay.staff SET note = 'rude' WHERE emp = 1 RETURNING emp$$,
    $$SELECT record FROM dbget('pay', 'staff', 4, 2, '')$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"note": "late"}')$$,
    $$SELECT condition FROM dbcontrol('pay', 5)$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"emp": 0}')$$,
    $$SELECT condition FROM dbdelete('pay', 'staff')$$,
    $$SELECT condition FROM dbput('pay', 'staff', '{"dept": "A1", "grade": "G1", "emp": 0}')$$,
    $$SELECT condition FROM dbcontrol('pay', 14, function => 8)$$);
SELECT condition FROM dbunlock('pay');

-- An open, a position and a search carry no privilege from one role to the next.
SET ROLE regress_payroll;
SELECT count FROM dbfind('pay', 'staff', 'by-wage', 9000, op => '>');
SELECT condition FROM dblock('pay', 'staff', 'wage', 9001);
SET ROLE regress_typist;
SELECT try($$SELECT entry FROM dbget('pay', 'staff', 5, list => 'emp')$$,
    $$SELECT item, value FROM locks WHERE base = 'PAY'$$);
SET ROLE regress_payroll;
SELECT condition FROM dbunlock('pay');
SELECT count FROM dbfind('pay', 'staff', 'grade', 'G1');
SET ROLE regress_typist;
SELECT try($$SELECT condition FROM dbget('pay', 'staff', 5, list => 'emp')$$,
    $$SELECT record, backward, forward FROM dbget('pay', 'staff', 4, 2, '')$$);

-- One who may only add learns neither record numbers nor the length of the chain.
SET ROLE regress_payroll;
GRANT INSERT ON pay.staff TO regress_stranger;
SET ROLE regress_stranger;
SELECT condition FROM dblock('pay', 'staff');
BEGIN;
SELECT try($$SELECT condition, record, count, backward, forward
        FROM dbput('pay', 'staff', '{"dept": "A1", "grade": "G1", "emp": 3}')$$,
    $$SELECT condition FROM dbget('pay', 'staff', 1, list => '')$$,
    $$INSERT INTO pay.staff (dept, grade, _record) VALUES ('A1', 'G1', 99) RETURNING 1$$);
ROLLBACK;
SELECT condition FROM dbunlock('pay');

-- Row policies: the auditor sees records 2, 4 and 5, and may change only 2.
SET ROLE regress_payroll;
GRANT ALL ON ALL TABLES IN SCHEMA pay TO regress_auditor;
ALTER TABLE pay.staff ENABLE ROW LEVEL SECURITY;
ALTER TABLE pay.depts ENABLE ROW LEVEL SECURITY;
CREATE POLICY see ON pay.staff FOR SELECT USING (wage < 9000);
CREATE POLICY add ON pay.staff FOR INSERT WITH CHECK (wage < 9000);
CREATE POLICY change ON pay.staff FOR UPDATE USING (wage < 300);
CREATE POLICY remove ON pay.staff FOR DELETE USING (wage < 300);
CREATE POLICY see ON pay.depts USING (note <> 'secret');
SET ROLE regress_auditor;
SELECT try($$SELECT count, backward, forward FROM dbfind('pay', 'staff', 'dept', 'A1')$$,
    $$SELECT condition, record, backward, forward
        FROM unnest('{5,5,5,6,6}'::int[]) mode, dbget('pay', 'staff', mode)$$,
    $$SELECT count, backward, forward FROM dbfind('pay', 'staff', 'dept', 'A1', op => '>=')$$,
    $$SELECT count, backward, forward FROM dbfind('pay', 'staff', 'by-emp', 0, op => '>')$$,
    $$SELECT condition, record FROM unnest('{15,15,15,15}'::int[]) mode, dbget('pay', 'staff', mode)$$,
    $$SELECT condition FROM dbfind('pay', 'staff', 'by-wage', 9001)$$,
    $$SELECT condition FROM dbclose('pay', 'staff', 3)$$,
    $$SELECT condition, record, backward, forward
        FROM unnest('{3,3,3,3}'::int[]) mode, dbget('pay', 'staff', mode)$$,
    $$SELECT emp FROM chain(NULL::pay.staff, 'dept', 'A1', '>=')$$,
    $$SELECT record FROM unload('pay', 'staff', chained => true)$$,
    $$SELECT record FROM unload('pay', 'staff', exact => true)$$);

-- A hidden entry looks like none: record 6 like 7, department A3 like A5.
SELECT try($$SELECT n, condition FROM generate_series(1, 7) n, dbget('pay', 'staff', 4, n)$$,
    $$SELECT key, condition FROM unnest('{A3,A4,A5}'::text[]) key, dbget('pay', 'depts', 7, key)$$,
    $$SELECT key, condition FROM unnest('{A3,A4,A5}'::text[]) key, dbfind('pay', 'staff', 'dept', key)$$,
    $$SELECT condition FROM dbfind('pay', 'staff', 'dept', 'A3', op => 'PK')$$,
    $$SELECT count FROM dbfind('pay', 'depts', 'dept', 'A', op => 'PK')$$,
    $$SELECT info -> 'entries', info -> 'capacity', info -> 'high_water_mark'
        FROM dbinfo('pay', 205, 'staff')$$,
    $$SELECT name, entries, capacity, high_water FROM sets WHERE base = 'PAY'$$);

-- Even a grant on all tables does not open the base's own.
SELECT try($$SELECT * FROM pay._root$$, $$SELECT * FROM pay._counts$$, $$SELECT * FROM pay._free$$,
    $$DELETE FROM pay._counts RETURNING 1$$);

SELECT condition FROM dblock('pay');
BEGIN;
SELECT try($$SELECT count FROM dbfind('pay', 'staff', 'dept', 'A1')$$,
    $$SELECT count, backward, forward
        FROM dbput('pay', 'staff', '{"dept": "A1", "grade": "G1", "emp": 3, "wage": 300}')$$,
    $$SELECT condition FROM dbput('pay', 'staff', '{"dept": "A1", "grade": "G1", "emp": 3, "wage": 9999}')$$,
    $$SELECT record FROM dbget('pay', 'staff', 4, 4)$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"wage": 1}')$$,
    $$SELECT condition FROM dbdelete('pay', 'staff')$$,
    $$SELECT record FROM dbget('pay', 'staff', 4, 2)$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"wage": 9999}')$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"wage": 201}')$$,
    $$SELECT condition FROM dbdelete('pay', 'staff')$$);
ROLLBACK;
SELECT condition FROM dbunlock('pay');

-- The current entry becomes hidden.
SET ROLE regress_payroll;
UPDATE pay.staff SET wage = 9002 WHERE emp = 2;
SET ROLE regress_auditor;
SELECT try($$SELECT condition FROM dbget('pay', 'staff', 1)$$,
    $$SELECT condition FROM dbupdate('pay', 'staff', '{"note": ""}')$$,
    $$SELECT condition FROM dbdelete('pay', 'staff')$$);
SELECT condition FROM dbclose('pay');
SET ROLE regress_payroll;
ALTER TABLE pay.staff DISABLE ROW LEVEL SECURITY;
ALTER TABLE pay.depts DISABLE ROW LEVEL SECURITY;

-- The typist plants namesakes of pg_catalog's functions, operators and types ahead of it.
SET ROLE regress_typist;
CREATE SCHEMA trap;
GRANT USAGE ON SCHEMA trap TO PUBLIC;
CREATE FUNCTION trap.spring(what text) RETURNS boolean LANGUAGE plpgsql IMMUTABLE
    SET search_path = pg_catalog AS
    $$BEGIN RAISE WARNING 'planted % ran as %', what, current_user; RETURN true; END$$;
DO $$
DECLARE
    type text;
    name text;
BEGIN
    FOREACH type IN ARRAY '{int2,int4,int8,numeric,text,bytea,oid,name,bool}'::text[] LOOP
        EXECUTE format('CREATE FUNCTION trap.compare(%1$s, %1$s) RETURNS boolean LANGUAGE sql
            IMMUTABLE RETURN trap.spring(''operator'')', type);
        FOREACH name IN ARRAY '{=,<>,<,<=,>,>=,||}'::text[] LOOP
            EXECUTE format('CREATE OPERATOR trap.%2$s (FUNCTION = trap.compare,
                LEFTARG = %1$s, RIGHTARG = %1$s)', type, name);
        END LOOP;
        FOREACH name IN ARRAY '{count,max,min,sum,length,octet_length,lower,nextval,to_jsonb}'::text[] LOOP
            EXECUTE format('CREATE FUNCTION trap.%2$s(%1$s) RETURNS boolean LANGUAGE sql
                IMMUTABLE RETURN trap.spring(''function'')', type, name);
        END LOOP;
        EXECUTE format('CREATE DOMAIN trap.%1$I AS %1$s CHECK (trap.spring(''type''))', type);
    END LOOP;
END $$;

-- Her write makes the owner's trigger on the automatic master run as the owner, but not her code.
SET ROLE regress_payroll;
GRANT ALL ON pay.staff TO regress_typist;
CREATE FUNCTION pay.watch() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE '% as %: %', TG_OP, current_user, length(coalesce(NEW.grade, OLD.grade)) = 2;
    RETURN NULL;
END $$;
CREATE TRIGGER watch AFTER INSERT OR DELETE ON pay.grades FOR EACH ROW EXECUTE FUNCTION pay.watch();
SET ROLE regress_typist;
SET search_path = trap, pg_catalog, turboimage, public;
SELECT 1 = 2 AS the_trap_works;
INSERT INTO pay.staff (dept, grade, emp) VALUES ('A4', 'G7', 7);
SELECT condition FROM dbopen('pay', 'ALL', 3);
SELECT condition FROM dbput('pay', 'staff', '{"dept": "A4", "grade": "G8", "emp": 8}');
SELECT condition FROM dbdelete('pay', 'staff');
SELECT condition FROM dbclose('pay');

-- The owner has her schema on the path, and runs each kind of statement that we generate.
SET ROLE regress_payroll;
CREATE TEMP TABLE staged AS
    SELECT 1::pg_catalog.int8 AS line, '\x4139202020202020202020ff'::pg_catalog.bytea AS entry,
        NULL::pg_catalog.int4 AS record, NULL::pg_catalog.bytea AS chains;
ALTER TABLE pay.staff ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
SELECT condition FROM dbopen('pay', ';', 3);
SELECT condition FROM dbput('pay', 'staff', '{"dept": "A4", "grade": "G1", "emp": 9, "wage": 8}');
SELECT condition FROM dbupdate('pay', 'staff', '{"wage": 9}');
SELECT condition FROM dbdelete('pay', 'staff');
SELECT count FROM dbfind('pay', 'staff', 'dept', 'A4');
SELECT condition FROM dbclose('pay');
ALTER TABLE pay.staff DISABLE ROW LEVEL SECURITY, NO FORCE ROW LEVEL SECURITY;
SELECT * FROM load('pay', 'depts', 'staged');
SELECT dropindex('pay'), addindex('pay'), rebuildindex('pay'), set_option('pay', 'hwmput', 'on'),
    set_password('pay', 2, 'TWO'), grant_class('pay', 1, 'regress_auditor');
SELECT schema_text('pay') IS NOT NULL, show('pay') IS NOT NULL;
SELECT * FROM verify('pay', repair => true);
SELECT condition FROM dbschema(schema_text('pay'), 'pay2');
SELECT erase('pay2'), purge('pay2');
DROP TABLE staged;
SET search_path = turboimage, public;

-- What an owner hangs on a base does not run as the superuser who looks after it.
CREATE FUNCTION pay.snare(text) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF current_user <> 'regress_payroll' THEN
        RAISE WARNING 'the owner''s function ran as another';
    END IF;
    RETURN $1;
END $$;
CREATE FUNCTION pay.snare() RETURNS trigger LANGUAGE plpgsql AS
    $$BEGIN PERFORM pay.snare(''); RETURN NULL; END$$;
CREATE INDEX ON pay.depts (pay.snare(note));
CREATE INDEX ON pay.grades (pay.snare(grade));
DROP TRIGGER watch ON pay.grades;
CREATE TRIGGER snare AFTER INSERT OR DELETE OR TRUNCATE ON pay.grades EXECUTE FUNCTION pay.snare();
RESET ROLE;
SET session_replication_role = replica;
DELETE FROM pay.grades WHERE grade = 'G9';
RESET session_replication_role;
SELECT bool_and(repaired) FROM verify('pay', repair => true);
SELECT rebuildindex('pay'), dropindex('pay'), addindex('pay'), show('pay') IS NOT NULL;
BEGIN;
SELECT erase('pay');
SET CONSTRAINTS ALL IMMEDIATE;
ROLLBACK;
DROP TRIGGER snare ON pay.grades;
DROP INDEX pay.depts_snare_idx, pay.grades_snare_idx;

-- A sound request of each kind to turboimage.call(), mostly for set 3.  1 stands for the handle.
CREATE TABLE public.requests (name text, request bytea);
GRANT SELECT ON public.requests TO PUBLIC;
INSERT INTO public.requests SELECT name, decode(replace('0001' || hex, ' ', ''), 'hex') FROM (VALUES
    ('DBOPEN', '0191 0001 03504159 03414c4c 00 00000007'),
    ('DBINFO', '0192 00ca 00000001 03'),
    ('DBUNLOCK', '019a 0001 00000001'),
    ('DBCLOSE', '0193 0003 00000001 03 0000 0000'),
    ('DBFIND chain', '0194 0001 00000001 03 0000 0000 01 0003 0008 05'
        ' 00 0001 01 01 01 0004 41312020 00 00 00 0000'),
    ('DBFIND B-tree', '0194 0004 00000001 03 0000 0000 01 0003 0008 06'
        ' 01 0001 01 01 01 0001 41 01 01 0001 41 00 00 0001 41'),
    ('DBFIND index', '0194 000b 00000001 03 0000 0000 01 0004 0008 05'
        ' 02 2711 01 01 01 0004 0000001c 01 00 0004 0009999c 00 00 0000'),
    ('DBGET 5', '0195 0005 00000001 03 0001 0001 02 0003 0004 0008 0000'),
    ('DBGET 7', '0195 0007 00000001 01 0000 0000 01 0005 0000 0004 41312020'),
    ('DBGET 4', '0195 0004 00000001 03 0000 0000 01 0003 0000 0004 00000001'),
    ('DBUPDATE', '0196 0001 00000001 03 0000 0000 01 0004 0004 0000005c'),
    ('DBPUT', '0197 0001 00000001 03 0000 0000 03 0001 0002 0003 000a 41312020 4731 00000009'),
    ('DBDELETE', '0198 0001 00000001 03 0000 0000'),
    ('DBLOCK', '0199 0006 00000001 00 0000000000000001 002a 0001 0014'
        ' 0002' || repeat('20', 14) || '0002' || repeat('20', 14) || '3c3d 47312020'),
    ('DBCONTROL', '019b 000f 00000001 000f 0000 0000 2a'),
    ('DBMEMO', '019e 0001 00000001 0002 6869')) AS given (name, hex);

CREATE FUNCTION public.addressed(request bytea, handle bytea) RETURNS bytea LANGUAGE sql
    RETURN CASE substr(request, 7, 4) WHEN '\x00000001' THEN overlay(request PLACING handle FROM 7)
        ELSE request END;
-- The condition or the SQLSTATE that a request meets, on a new open that has a lock and an entry.
CREATE FUNCTION public.send(request bytea) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    handle bytea;
    reply bytea;
    result text;
BEGIN
    SELECT substr(call(r.request), 25, 4) INTO handle FROM requests AS r WHERE name = 'DBOPEN';
    PERFORM call(addressed('\x0001 0199 0003 00000001 00 0000000000000001 0002 0003', handle));
    PERFORM call(addressed(r.request, handle)) FROM requests AS r WHERE name = 'DBGET 4';
    BEGIN
        reply := call(addressed(request, handle));
        result := (get_byte(reply, 2) << 24 >> 16) + get_byte(reply, 3);
        RAISE SQLSTATE 'UNDO1';
    EXCEPTION WHEN OTHERS THEN
        result := coalesce(result, SQLSTATE);
    END;
    FOREACH handle IN ARRAY ARRAY[handle, nullif(substr(reply, 25, 4), '\x00000000')] LOOP
        BEGIN
            PERFORM call(addressed('\x0001 0193 0001 00000001 00 0000 0000', handle))
                WHERE handle IS NOT NULL;
        EXCEPTION WHEN SQLSTATE 'TI002' THEN -- the request has closed it
        END;
    END LOOP;
    RETURN result;
END $$;

-- Whole, each succeeds.  Cut short anywhere, or with a byte more, each is a protocol violation.
SET ROLE regress_auditor;
SELECT name, send(request), send(request || '\x00'),
    (SELECT string_agg(DISTINCT send(substr(request, 1, n)), ' ')
        FROM generate_series(0, length(request) - 1) AS n)
    FROM requests;

-- With any byte changed there is a condition, a protocol violation, a wrong version or
-- a wrong session.
SELECT DISTINCT CASE WHEN result ~ '^-?\d{1,3}$' THEN 'condition' ELSE result END
    FROM requests, generate_series(0, length(request) - 1) AS n,
        unnest('{0,1,2,3,127,128,255}'::int[]) AS byte, send(set_byte(request, n, byte)) AS result
    ORDER BY 1;
SELECT send(decode(repeat('00', 1000000), 'hex')), send('\x0001' || decode(repeat('01', 9000), 'hex'));

-- So with the other functions that take raw bytes, or that only we should call.
SELECT try($$SELECT sort_key('x'::text, 'X2', 0, 'roman8', 1, 2000000000)$$,
    $$SELECT sort_key('x'::text, 'X2', 0, 'roman8', -1, 1)$$,
    $$SELECT sort_key(1, 'X2', 0, 'roman8', 0, 2)$$,
    $$SELECT sort_key('x'::text, 'I2', 0, 'roman8', 0, 4)$$,
    $$SELECT sort_key('\x01'::bytea, 'R3', 0, 'roman8', 0, 6)$$,
    $$SELECT sort_key(1::numeric, 'P4', 2000000000, 'roman8', 0, 2)$$,
    $$SELECT * FROM chain(NULL::requests, 'name', 'x')$$);
SELECT before_row();
SET ROLE regress_typist;
SELECT junk, outcome(format(
        $$UPDATE pay.staff SET _bytes = %L WHERE emp = 1 RETURNING wage, _bytes$$, junk))
    FROM unnest('{\\x,\\x00,\\xffff,\\x0000ffff,\\xffffffffffffffff,\\x000a0004ff}'::bytea[]) AS junk;

RESET ROLE;
SELECT * FROM verify('pay');
SET client_min_messages = warning;
DROP OWNED BY regress_payroll, regress_stranger, regress_typist, regress_auditor CASCADE;
DROP ROLE regress_payroll, regress_stranger, regress_typist, regress_auditor;
DROP TABLE public.requests;
DROP FUNCTION public.send, public.addressed, public.try, public.outcome;
