-- What a restructuring must not change or lose without a word, each on a small base of its own.
\i sql/include/setup.sql
SET client_min_messages = warning;
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
CREATE ROLE regress_owner;
CREATE ROLE regress_analyst;
CREATE ROLE regress_reader;
SELECT condition FROM turboimage.dbschema('BEGIN DATA BASE T; ITEMS: K,J2; N,X10; D,X2; V,J1; P,P8; Q,P8; SETS:
	NAME: M,MANUAL/INDEXED; ENTRY: K(1),N; CAPACITY: 100; NAME: A,AUTOMATIC; ENTRY: D(1); CAPACITY: 100;
	NAME: DET,DETAIL; ENTRY: K(M),D(A),P,Q,V; CAPACITY: 100; END.');
SELECT turboimage.set_owner('t', 'regress_owner');
GRANT USAGE ON SCHEMA t TO PUBLIC;
GRANT SELECT ON t.m, t.det TO PUBLIC;
INSERT INTO t.m VALUES (1, 'one'), (100, 'hundred');
INSERT INTO t.det (k, d, p, q, v) VALUES (1, 'a', 7, 2, 1995), (1, 'a', 7, 2, 249);

CREATE FUNCTION pg_temp.edit(pattern text, replacement text, schema text DEFAULT NULL) RETURNS text LANGUAGE sql AS
	$$ SELECT regexp_replace(coalesce(schema, turboimage.schema_text('t')), pattern, replacement, 'g') $$;
CREATE FUNCTION pg_temp.stops(schema text) RETURNS SETOF text LANGUAGE sql AS
	$$ SELECT description FROM turboimage.restructure('t', schema) WHERE stops $$;
CREATE FUNCTION pg_temp.apply(schema text) RETURNS boolean LANGUAGE sql AS
	$$ SELECT count(*) > 0 FROM turboimage.restructure('t', schema, true) $$;

-- Runs the statements that a plan prints around the change, with one correction.
CREATE FUNCTION pg_temp.go_round(schema text, wrong text DEFAULT '', instead text DEFAULT '')
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	scripts text[] := ARRAY(SELECT array_to_string(examples, E'\n') FROM turboimage.restructure('t', schema)
		WHERE description LIKE 'these %');
BEGIN
	EXECUTE scripts[1];
	PERFORM pg_temp.apply(schema);
	EXECUTE replace(scripts[2], wrong, instead);
	RETURN true;
END $$;
SELECT turboimage.schema_text('t') || '<< turboimage: item V decimals=2 >>' AS cents,
	pg_temp.edit('V, +J1', 'V, J2') AS wider, pg_temp.edit('V, +J1', 'V, J4') AS widest,
	pg_temp.edit('([PQ]), +P8', '\1, J2') AS integers \gset

-- PostgreSQL prints implicit casts into a text.  They must not come to round, or to overflow.
BEGIN;
CREATE VIEW report AS SELECT coalesce(v, 0) AS price FROM t.det;
CREATE FUNCTION total() RETURNS numeric RETURN (SELECT sum(CASE WHEN d = 'a' THEN v ELSE 0 END) FROM t.det);
ALTER TABLE t.det ADD CONSTRAINT positive CHECK (coalesce(v, 0) >= 0);
CREATE UNIQUE INDEX once ON t.det (coalesce(v, 0));
CREATE POLICY some_value ON t.det USING (coalesce(v, 0) > 0);
SELECT count(*) FROM pg_temp.stops(:'wider');
SELECT count(*) FROM pg_temp.stops(:'widest');
SELECT pg_temp.stops(:'cents') ORDER BY 1;
SELECT pg_temp.go_round(:'cents', 'v)::integer', 'v)');
SELECT price, total() FROM report ORDER BY 1;
INSERT INTO t.det (k, d, v) VALUES (1, 'a', 19.96);
\set VERBOSITY terse
INSERT INTO t.det (k, d, v) VALUES (1, 'a', -0.40);
\set VERBOSITY default
ROLLBACK;

-- Nor a cast behind another view, an assignment, a function's result or a division.
BEGIN;
CREATE VIEW plain AS SELECT v, p::integer AS whole, v::text AS shown FROM t.det;
CREATE VIEW highest AS SELECT coalesce(max(v), 0) FROM plain;
CREATE TABLE log (v integer);
CREATE RULE tell AS ON DELETE TO t.det DO ALSO INSERT INTO log VALUES (old.v);
CREATE FUNCTION total() RETURNS bigint RETURN (SELECT sum(v) FROM t.det);
CREATE TABLE archive (whole numeric(7), exact numeric(9, 2));
CREATE RULE rounds AS ON INSERT TO t.det DO ALSO INSERT INTO archive (whole) VALUES (new.v);
CREATE RULE fits AS ON INSERT TO t.det DO ALSO INSERT INTO archive (exact) VALUES (new.v);
CREATE VIEW shares AS SELECT p / q FROM t.det;
SELECT pg_temp.stops(:'cents') ORDER BY 1;
SELECT pg_temp.stops(:'widest');
SELECT pg_temp.stops(:'integers');
ROLLBACK;

-- Nor a constant that was made real, which would take the new values with it.
BEGIN;
SELECT pg_temp.apply(pg_temp.edit('V, +J1', 'V, E2'));
CREATE VIEW report AS SELECT coalesce(v, 0) AS price, v > 0 AS positive FROM t.det;
SELECT count(*) FROM pg_temp.stops(pg_temp.edit('V, +E2', 'V, E4'));
SELECT pg_temp.stops(pg_temp.edit('V, +E2', 'V, P12') || '<< turboimage: item V decimals=2 >>');
ROLLBACK;

-- An index on the whole row follows its function.
BEGIN;
CREATE FUNCTION twice(entry t.det) RETURNS numeric IMMUTABLE RETURN (entry).v * 2;
CREATE INDEX ON t.det (k, twice(det));
SELECT pg_temp.apply(:'cents');
SET LOCAL enable_seqscan = off;
SELECT v FROM t.det WHERE k = 1 AND twice(det) = 39.90;
ROLLBACK;

-- A view that is dropped and made again keeps all that it had, and gains no default privileges.
BEGIN;
CREATE VIEW report WITH (security_invoker, check_option = local) AS SELECT k, d, v FROM t.det WHERE v > 0;
CREATE VIEW bare AS SELECT v FROM report;
ALTER VIEW report OWNER TO regress_analyst;
ALTER VIEW report ALTER d SET DEFAULT 'z';
COMMENT ON VIEW report IS 'it''s mine';
COMMENT ON COLUMN report.v IS 'a price';
REVOKE TRUNCATE ON report FROM regress_analyst;
GRANT SELECT, UPDATE (v) ON report TO regress_owner WITH GRANT OPTION;
SET ROLE regress_owner;
GRANT SELECT, UPDATE (v) ON report TO regress_reader;
RESET ROLE;
CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE TRIGGER instead INSTEAD OF DELETE ON report FOR EACH ROW EXECUTE FUNCTION nothing();
COMMENT ON TRIGGER instead ON report IS 'of the trigger';
CREATE FUNCTION reports(least_v integer = 0) RETURNS SETOF report STABLE SECURITY DEFINER COST 7 SET work_mem = '1MB'
	LANGUAGE plpgsql AS 'BEGIN RETURN QUERY SELECT * FROM public.report WHERE v > least_v; END';
ALTER FUNCTION reports OWNER TO regress_analyst;
ALTER FUNCTION reports DEPENDS ON EXTENSION plpgsql;
REVOKE EXECUTE ON FUNCTION reports FROM PUBLIC;
COMMENT ON FUNCTION reports IS 'of the function';
CREATE VIEW listed AS SELECT k FROM reports();
CREATE PROCEDURE forget() BEGIN ATOMIC DELETE FROM t.det WHERE v = 0; END;
CREATE POLICY narrow ON t.m AS RESTRICTIVE FOR UPDATE TO regress_reader WITH CHECK (k IN (SELECT k FROM report));
CREATE RULE asleep AS ON DELETE TO t.det DO ALSO SELECT old.v;
ALTER TABLE t.det DISABLE RULE asleep;
CREATE TEMP VIEW state AS
	SELECT concat_ws(' ', relname, relowner::regrole, relacl, reloptions) FROM pg_class WHERE relname = 'report'
	UNION ALL SELECT concat(attname, attacl) FROM pg_attribute
		WHERE attacl IS NOT NULL AND attrelid = 'report'::text::regclass
	UNION ALL SELECT concat(has_table_privilege('regress_reader', 'bare', 'SELECT'))
	UNION ALL SELECT concat(pg_get_functiondef(oid), proowner, proacl) FROM pg_proc WHERE proname IN ('reports', 'forget')
	UNION ALL SELECT pg_describe_object(classoid, objoid, objsubid) || description FROM pg_description
		WHERE description ~ '^(it''s|a price|of the)'
	UNION ALL SELECT pg_describe_object(classid, objid, 0) FROM pg_depend WHERE deptype = 'x'
	UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgname = 'instead'
	UNION ALL SELECT concat(pg_get_ruledef(oid), ev_enabled) FROM pg_rewrite WHERE rulename = 'asleep'
	UNION ALL SELECT pg_policies::text FROM pg_policies
	UNION ALL SELECT column_default FROM information_schema.columns WHERE table_name = 'report' AND column_name = 'd';
CREATE TEMP TABLE before AS TABLE state;
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO regress_reader;
ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON FUNCTIONS TO regress_reader;
SELECT pg_temp.apply(:'wider');
SELECT count(*) FROM before;
(TABLE before EXCEPT TABLE state) UNION ALL (TABLE state EXCEPT TABLE before);
SELECT pg_typeof(v), v, (SELECT count(*) FROM listed) FROM bare ORDER BY 2;
ROLLBACK;

-- A grant can stand before the one that entitles its grantor.  One that cannot come back is an obstacle.
BEGIN;
CREATE VIEW report AS SELECT v FROM t.det;
GRANT INSERT ON report TO PUBLIC;
GRANT SELECT ON report TO regress_owner WITH GRANT OPTION;
SET ROLE regress_owner;
GRANT SELECT ON report TO regress_analyst WITH GRANT OPTION;
SET ROLE regress_analyst;
GRANT SELECT ON report TO regress_reader;
RESET ROLE;
GRANT SELECT ON report TO regress_analyst WITH GRANT OPTION;
REVOKE ALL ON report FROM regress_owner CASCADE;
SELECT pg_temp.apply(:'wider');
SELECT has_table_privilege('regress_reader', 'report', 'SELECT');
ALTER ROLE regress_analyst SUPERUSER;
SELECT pg_temp.stops(:'widest');
ROLLBACK;

-- One whose columns keep their types stays in place, and so does what depends on it.
BEGIN;
CREATE VIEW sums AS SELECT m.k, m.n, sum(v) FROM t.m JOIN t.det USING (k) GROUP BY m.k;
CREATE MATERIALIZED VIEW kept AS SELECT n, sum FROM sums;
CREATE UNIQUE INDEX ON kept (n);
GRANT SELECT ON kept TO regress_reader;
CREATE VIEW theirs AS SELECT n FROM sums;
SELECT 'sums'::regclass::oid AS sums, pg_temp.apply(:'wider') \gset
SELECT :sums = 'sums'::regclass::oid, * FROM kept;

-- The statements for an obstacle take in what depends on it, and have the new names.
SELECT pg_temp.edit('\mN\M', 'TITLE', pg_temp.edit('K, +J2', 'K, J4')) || '<< turboimage: item TITLE was=N >>'
	AS keyed \gset
CREATE MATERIALIZED VIEW names AS SELECT k, n FROM t.m;
SELECT pg_temp.stops(:'keyed');
SELECT pg_temp.go_round(:'keyed');
SELECT pg_typeof(k), n, sum FROM names JOIN kept USING (n) JOIN theirs USING (n);
SELECT has_table_privilege('regress_reader', 'kept', 'SELECT'), to_regclass('kept_n_idx');
ROLLBACK;

-- A materialized view is filled with its owner's rights, whoever runs the statements.
BEGIN;
CREATE MATERIALIZED VIEW theirs AS SELECT max(v), current_user::text AS role FROM t.det;
ALTER MATERIALIZED VIEW theirs OWNER TO regress_analyst;
SELECT pg_temp.go_round(:'wider');
TABLE theirs;
ROLLBACK;

-- There are statements for what PostgreSQL would drop with a column, and for a reader of bytes.
BEGIN;
UPDATE t.det SET q = 0;
CREATE INDEX pair ON t.det (q, v);
ALTER TABLE t.det ADD CONSTRAINT ordered CHECK (q < v);
CREATE VIEW initials AS SELECT turboimage.text_at(n, 2, 'X2') FROM t.m;
CREATE VIEW sorted AS SELECT * FROM initials ORDER BY 1;
SELECT pg_temp.go_round(pg_temp.edit('P,\s+Q,', 'P,', pg_temp.edit('X10', 'X12')), '(q', '(p');
SELECT pg_get_indexdef('t.pair'::regclass), pg_get_constraintdef(oid) FROM pg_constraint WHERE conname = 'ordered';
TABLE sorted;
ROLLBACK;

-- The owner is not stopped by an administrator's statistics, or by an index on columns that stay.
BEGIN;
CREATE STATISTICS t.pair ON k, v FROM t.det;
CREATE SCHEMA closed;
CREATE FUNCTION closed.fold(text) RETURNS text IMMUTABLE RETURN lower($1);
CREATE INDEX ON t.det (closed.fold(d));
SET ROLE regress_owner;
SELECT pg_temp.apply(:'wider');
SELECT count(*) FROM pg_statistic_ext WHERE stxname = 'pair';
ROLLBACK;

-- Stored rows of a set would lose a dropped field, wherever their type hides.
BEGIN;
CREATE TABLE history (entry t.det);
INSERT INTO history SELECT det FROM t.det WHERE v = 249;
CREATE VIEW whole AS SELECT det FROM t.det;
CREATE DOMAIN wrapped AS t.det;
CREATE TABLE others (by_view whole, by_domain wrapped, by_array t.det[]);
UPDATE t.det SET v = 0;
SELECT pg_temp.stops(pg_temp.edit(',\s+V;', ';'));
DROP TABLE others;
CREATE VIEW past AS SELECT (entry).v FROM history;
CREATE INDEX ON history (((entry).k));
SELECT pg_temp.go_round(:'wider');
SELECT v, pg_typeof(v) FROM past;
ROLLBACK;

-- A foreign key must not pass to another entry, as from 1 to the 100 that comes to read 1.00.
BEGIN;
CREATE TABLE notes (k integer REFERENCES t.m);
INSERT INTO notes VALUES (1);
SELECT pg_temp.stops(turboimage.schema_text('t') || '<< turboimage: item K decimals=2 >>');
SELECT pg_temp.apply(pg_temp.edit('K, +J2', 'K, P12'));
SELECT n FROM notes JOIN t.m USING (k);
ROLLBACK;

-- Names that are given to our functions as text.
BEGIN;
CREATE VIEW first_account AS SELECT v FROM turboimage.chain(NULL::t.det, 'k', 1);
CREATE VIEW found AS SELECT count FROM turboimage.dbfind('t', 'DET', 'D', 'a');
CREATE VIEW elsewhere AS SELECT count FROM turboimage.dbfind('other', 'DET', 'K', 1);
SELECT pg_temp.edit('\mK\M', 'ACCOUNT') || '<< turboimage: item ACCOUNT was=K >>' AS renamed \gset
SELECT pg_temp.stops(:'renamed');
SELECT pg_temp.stops(pg_temp.edit('\mDET\M', 'LINES') || '<< turboimage: set LINES was=DET >>');
SELECT pg_temp.stops(pg_temp.edit('K\(1\)', 'K(0)', pg_temp.edit('K\(!?M\)', 'K')));
SELECT pg_temp.go_round(:'renamed', '''k''', '''account''');
SELECT sum(v) FROM first_account;
ROLLBACK;

-- NOT NULL, statistics targets, the settings of an index, and a default that no longer fits.
BEGIN;
ALTER TABLE t.det ALTER p SET NOT NULL;
ALTER TABLE t.m ALTER n SET DEFAULT 'UNKNOWN';
CREATE INDEX mine ON t.det ((p + 1)) WITH (fillfactor = 50);
ALTER INDEX t.mine ALTER 1 SET STATISTICS 400;
ALTER TABLE t.det CLUSTER ON mine, ADD CONSTRAINT apart UNIQUE (p, v) WITH (fillfactor = 60);
CREATE STATISTICS pair ON k, p FROM t.det;
ALTER STATISTICS pair SET STATISTICS 500;
ALTER STATISTICS pair OWNER TO regress_analyst;
SELECT pg_temp.stops(pg_temp.edit('X10', 'X4')) ORDER BY 1;
SELECT pg_temp.apply(:'integers');
SELECT pg_temp.apply(pg_temp.edit('([PQ]), +J2', '\1, P8'));
SELECT attname, attnotnull FROM pg_attribute WHERE attrelid = 't.det'::regclass AND attname IN ('p', 'q') ORDER BY 1;
SELECT relname, reloptions, indisclustered, nullif(attstattarget, -1) FROM pg_class c JOIN pg_index ON indexrelid = c.oid
	JOIN pg_attribute ON (attrelid, attnum) = (c.oid, 1) WHERE relname IN ('mine', 'apart') ORDER BY 1;
SELECT stxstattarget, stxowner::regrole FROM pg_statistic_ext WHERE stxname = 'pair';
ROLLBACK;

-- A superuser may carry what its owner could not have made.  Users' code still runs as its owner.
BEGIN;
CREATE SCHEMA audit;
CREATE FUNCTION audit.note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE TRIGGER audit AFTER UPDATE OF v ON t.det FOR EACH ROW EXECUTE FUNCTION audit.note();
CREATE FUNCTION total() RETURNS bigint RETURN (SELECT sum(v) FROM t.det);
ALTER FUNCTION total OWNER TO regress_analyst;
CREATE SCHEMA own AUTHORIZATION regress_analyst;
SET ROLE regress_analyst;
CREATE FUNCTION own.is_mine() RETURNS boolean LANGUAGE plpgsql AS
	$$ BEGIN ASSERT current_user = 'regress_analyst', 'run as ' || current_user; RETURN true; END $$;
CREATE DOMAIN own.checked AS integer CHECK (own.is_mine());
CREATE VIEW own.constant AS SELECT v, '{1}'::own.checked[] AS list FROM t.det;
CREATE FUNCTION own.in_text() RETURNS SETOF own.constant LANGUAGE sql AS $$ SELECT 1, own._checked '{1}' $$;
RESET ROLE;
SELECT pg_temp.apply(:'wider');
SELECT total(), count(*) FROM own.constant;
ROLLBACK;

-- A sequence that a column owns, and a function whose argument has a default of the row type.
BEGIN;
SET LOCAL ROLE regress_owner;
CREATE SEQUENCE t.numbers OWNED BY t.det.v START 70000;
ALTER TABLE t.det ALTER v SET DEFAULT nextval('t.numbers');
CREATE FUNCTION t.price(entry t.det = NULL) RETURNS integer LANGUAGE plpgsql AS 'BEGIN RETURN entry.v; END';
SELECT pg_temp.apply(:'wider');
INSERT INTO t.det (k, d) VALUES (1, 'a') RETURNING t.price(det);
ROLLBACK;

-- A new field beside a new type does not make a view's joins ambiguous.
BEGIN;
CREATE TABLE towns (n text COLLATE "C", town text);
INSERT INTO towns VALUES ('one', 'Reno');
CREATE VIEW report AS SELECT v, town FROM t.det JOIN t.m USING (k) JOIN towns USING (n);
SELECT pg_temp.apply(pg_temp.edit('\mV;', 'V, N;', :'wider'));
SELECT * FROM report ORDER BY 1;
ROLLBACK;

-- A plan sees a type with a new table's name, and an array of a dropped set's rows.
BEGIN;
CREATE TYPE t.status AS ENUM ('open');
SELECT turboimage.schema_text('t') AS old, pg_temp.edit('END\.', 'NAME: STATUS,MANUAL; ENTRY: K(0); CAPACITY: 9; END.') AS new \gset
SELECT pg_temp.stops(:'new');
DROP TYPE t.status;
SELECT pg_temp.apply(:'new');
CREATE TABLE batches (entries t.status[]);
SELECT pg_temp.stops(:'old');
ROLLBACK;
SELECT turboimage.purge('t');

-- Directives that stay in the file after they have been applied.
\set head 'BEGIN DATA BASE T; ITEMS: K,J2; '
\set sets ' SETS: NAME: M,MANUAL; ENTRY: K(0),ZIP,'
\set tail '; CAPACITY: 100; END. << turboimage: item ZIP relabel=on >> << turboimage: item AMOUNT was=QTY >>'
SELECT condition FROM turboimage.dbschema(:'head' || 'ZIP,3X2; QTY,J2;' || :'sets' || 'QTY; CAPACITY: 100; END.');
INSERT INTO t.m VALUES (1, '{12,34,5}', 55);
SELECT pg_temp.apply(:'head' || 'ZIP,X6; AMOUNT,J2;' || :'sets' || 'AMOUNT' || :'tail');
SELECT description FROM turboimage.restructure('t', :'head' || 'ZIP,X10; AMOUNT,J2;' || :'sets' || 'AMOUNT' || :'tail');
SELECT :'head' || 'ZIP,Z6; AMOUNT,J2; QTY,J2;' || :'sets' || 'AMOUNT,QTY' || :'tail' AS zoned \gset
SELECT pg_temp.stops(:'zoned');
SELECT pg_temp.apply(replace(:'zoned', 'relabel=on', 'relabel=3X2'));
SELECT zip, amount, qty FROM t.m;
SELECT kind FROM turboimage.restructure('t', :'head' || 'ZIP,Z6; AMOUNT,J2;' || :'sets' || 'AMOUNT' || :'tail',
	allow_loss => '{AMOUNT,QTY}') WHERE stops;
SELECT description FROM turboimage.restructure('t', :'head' || 'ZIP,Z6; AMOUNT,J2;' || :'sets' || 'AMOUNT' || :'tail', true)
	WHERE description ~ 'QTY';
SELECT zip, amount FROM t.m;
SELECT turboimage.purge('t');

-- Dropped columns count towards PostgreSQL's 1,600.  A table with 1,599 takes one more field.
SELECT condition FROM turboimage.dbschema(:'head' || 'ZIP,X6; A,X2; B,X2;' || :'sets' || 'A; CAPACITY: 100; END.');
SELECT pg_temp.apply(pg_temp.edit('\mA;', 'B;'));
SET turboimage.guard = off;
\set ECHO none
SELECT 'ALTER TABLE t.m ' || string_agg('ADD c' || n || ' integer', ', '),
	'ALTER TABLE t.m ' || string_agg('DROP c' || n, ', ') FROM generate_series(7, 1599) n \gexec
\set ECHO all
RESET turboimage.guard;
SELECT count(*) FROM pg_temp.stops(pg_temp.edit('\mB;', 'B, A;'));
SELECT pg_temp.stops(pg_temp.edit('SETS:', 'C,X2; SETS:', pg_temp.edit('\mB;', 'B, A, C;')));
SELECT turboimage.purge('t');
DROP ROLE regress_owner, regress_analyst, regress_reader;
