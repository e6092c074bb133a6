\i sql/include/setup.sql
\pset format unaligned
\pset tuples_only on
\set SHOW_CONTEXT never
CREATE ROLE regress_keeper;
CREATE ROLE regress_guest;
GRANT regress_guest TO regress_keeper;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_keeper;
SET ROLE regress_keeper;
\i sql/include/small_orders.sql

CREATE SCHEMA mine;
CREATE TABLE mine.parent (LIKE orders.product);
CREATE TABLE mine.whole (LIKE orders.product) PARTITION BY HASH (stock_no);
CREATE FUNCTION mine.pass() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
CREATE TRIGGER mine BEFORE INSERT ON orders.sales FOR EACH ROW EXECUTE FUNCTION mine.pass();

-- Runs statements and undoes them.  Only the guard's errors are caught.
CREATE FUNCTION mine.outcomes(VARIADIC statements text[]) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	statement text;
	hint text;
BEGIN
	FOREACH statement IN ARRAY statements LOOP
		BEGIN
			EXECUTE statement;
			RAISE 'allowed';
		EXCEPTION
			WHEN raise_exception THEN RETURN NEXT SQLERRM;
			WHEN dependent_objects_still_exist THEN
				GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
				ASSERT hint <> '';
				RETURN NEXT SQLERRM;
		END;
	END LOOP;
END $$;

ALTER TABLE orders.sales ADD note text;
SET search_path = orders, mine;
SELECT outcomes(
	'ALTER TABLE sales DROP tax',
	'ALTER TABLE sales ALTER tax SET STATISTICS 9, ALTER tax TYPE bigint',
	'ALTER TABLE sales RENAME tax TO duty',
	'ALTER VIEW sales RENAME tax TO duty',
	'ALTER TABLE sales ALTER tax DROP NOT NULL',
	'ALTER TABLE sales ALTER _record SET DEFAULT 1',
	'ALTER TABLE sales ALTER _bytes SET NOT NULL',
	'ALTER TABLE sales ALTER _record ADD GENERATED ALWAYS AS IDENTITY',
	'ALTER TABLE sales RENAME TO sold',
	'ALTER INDEX sales RENAME TO sold',
	'ALTER TABLE sales SET SCHEMA mine',
	'ALTER TABLE sales SET UNLOGGED',
	'ALTER TABLE sales OWNER TO regress_guest',
	'DROP TABLE parent, sales',
	'DROP TABLE _root',
	'DROP INDEX _sales_path1',
	'DROP INDEX _product_btree',
	'DROP INDEX _free_by_age',
	'ALTER INDEX _sales_path1 RENAME TO path',
	'ALTER TABLE product ADD UNIQUE USING INDEX _product_record',
	'ALTER TABLE sales DROP CONSTRAINT _sales_master1',
	'ALTER TABLE product DROP CONSTRAINT _product_key CASCADE',
	'ALTER TABLE sales RENAME CONSTRAINT _sales_master1 TO master',
	'ALTER TABLE sales ALTER CONSTRAINT _sales_master1 DEFERRABLE',
	'DROP SEQUENCE _sales_mark',
	'ALTER SEQUENCE _sales_mark RESTART',
	'ALTER SEQUENCE _arrival CACHE 10',
	'ALTER SEQUENCE _arrival RENAME TO arrival',
	'ALTER SEQUENCE _arrival SET UNLOGGED',
	'DROP STATISTICS _sales_preload',
	'ALTER STATISTICS _sales_preload RENAME TO preload',
	'ALTER STATISTICS _sales_preload SET SCHEMA mine',
	'DROP TRIGGER "~turboimage" ON sales',
	'DROP TRIGGER "IMAGE_protect" ON _root',
	'ALTER TRIGGER "IMAGE_maintain" ON sales RENAME TO maintain',
	'ALTER TABLE sales DISABLE TRIGGER "IMAGE_truncate"',
	'ALTER TABLE sales ENABLE REPLICA TRIGGER "IMAGE_maintain"',
	'ALTER TABLE sales DISABLE TRIGGER USER',
	'CREATE OR REPLACE TRIGGER "IMAGE_maintain" AFTER INSERT ON sales EXECUTE FUNCTION pass()',
	'CREATE TRIGGER "~~" BEFORE UPDATE ON sales FOR EACH ROW EXECUTE FUNCTION pass()',
	'ALTER TRIGGER mine ON sales RENAME TO "~~"',
	'CREATE TABLE mine.child () INHERITS (product)',
	'CREATE SCHEMA other CREATE TABLE child () INHERITS (orders.product)',
	'ALTER TABLE parent INHERIT product',
	'ALTER TABLE product INHERIT parent',
	'ALTER TABLE whole ATTACH PARTITION product FOR VALUES WITH (MODULUS 1, REMAINDER 0)',
	'CREATE INDEX ON _counts (length(chain))',
	'ALTER TABLE _free ADD CHECK (record < 5)',
	'ALTER TABLE _root DISABLE ROW LEVEL SECURITY',
	'CREATE TRIGGER mine AFTER INSERT ON _free FOR EACH ROW EXECUTE FUNCTION pass()',
	'CREATE TABLE mine.noted (s smallint, r integer, FOREIGN KEY (s, r) REFERENCES _free (set, record))',
	'CREATE RULE mine AS ON DELETE TO _counts DO INSTEAD NOTHING',
	'ALTER SCHEMA orders RENAME TO sold',
	'ALTER SCHEMA orders OWNER TO regress_guest');

-- What users add is theirs.
SELECT outcome, count(*) FROM outcomes(
	'CREATE INDEX by_tax ON sales (tax); ALTER INDEX by_tax RENAME TO by_duty; DROP INDEX by_duty',
	'CREATE VIEW big AS SELECT * FROM sales; ALTER VIEW big RENAME tax TO duty; DROP VIEW big',
	'CREATE TABLE copy AS TABLE sales; ALTER TABLE copy DROP _record; DROP TABLE copy',
	'CREATE TABLE notes (account integer REFERENCES customer)',
	'GRANT SELECT ON ALL TABLES IN SCHEMA orders TO regress_guest',
	'ALTER TABLE sales ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY',
	'CREATE POLICY p ON sales USING (true); ALTER POLICY p ON sales RENAME TO q; DROP POLICY q ON sales',
	'ALTER TABLE sales ADD CONSTRAINT c CHECK (tax >= 0); ALTER TABLE sales DROP CONSTRAINT c',
	'ALTER TABLE sales ALTER tax SET DEFAULT 7',
	'ALTER TABLE inventory ALTER binnum SET NOT NULL; ALTER TABLE inventory ALTER binnum DROP NOT NULL',
	'ALTER TABLE sales DISABLE TRIGGER mine; ALTER TRIGGER mine ON sales RENAME TO zz; DROP TRIGGER zz ON sales',
	'CREATE TRIGGER "~~" AFTER UPDATE ON sales FOR EACH ROW EXECUTE FUNCTION pass()',
	'ALTER TABLE sales SET (fillfactor = 80), CLUSTER ON _sales_path2, OWNER TO regress_keeper',
	'ALTER INDEX _sales_path1 SET (fillfactor = 70); REINDEX TABLE sales; CLUSTER sales USING _sales_path1',
	'CREATE STATISTICS s ON tax, price FROM sales; DROP STATISTICS s',
	'COMMENT ON TABLE sales IS ''ours''',
	'CREATE INDEX _sales_path9 ON sales (tax); ALTER INDEX _sales_path9 RENAME TO _sales_tax; DROP INDEX _sales_tax',
	'ALTER TABLE sales ADD CONSTRAINT _sales_taxed CHECK (tax >= 0); ALTER TABLE sales DROP CONSTRAINT _sales_taxed',
	'CREATE TABLE memo (n int); CREATE SEQUENCE _memo_mark; ALTER TABLE memo ADD m int; ALTER SEQUENCE _memo_mark RESTART; DROP TABLE memo',
	'CREATE TRIGGER "IMAGE_audit" AFTER INSERT ON sales EXECUTE FUNCTION pass(); DROP TRIGGER "IMAGE_audit" ON sales',
	'ALTER TABLE parent ADD note text; ALTER TABLE parent RENAME TO elder') AS outcome GROUP BY 1;
REINDEX TABLE CONCURRENTLY sales;
VACUUM FULL sales, _counts, _root;
SELECT count(*) FROM turboimage.verify('orders');

-- The side tables are closed to SQL, and granting them gives nothing away.
UPDATE _counts SET entries = 0;
DELETE FROM _root;
TRUNCATE _free;
GRANT USAGE ON SCHEMA orders TO regress_guest;
GRANT ALL ON ALL TABLES IN SCHEMA orders TO regress_guest;
SET turboimage.guard = off;
SET ROLE regress_guest;
SELECT (SELECT count(*) FROM _root), (SELECT count(*) FROM _counts);
TRUNCATE _root;
CREATE OR REPLACE TRIGGER "IMAGE_truncate" AFTER INSERT ON sales EXECUTE FUNCTION turboimage.after_row();

-- The owner can lift the guard.
SET ROLE regress_keeper;
SELECT outcomes('DROP INDEX _sales_path1', 'TRUNCATE _free');
ALTER SCHEMA orders RENAME TO sold;
RESET turboimage.guard;
SELECT base, count(*) FROM turboimage.sets GROUP BY 1;
SELECT count FROM turboimage.dbfind('sold', 'sales', 'account', 1);
SELECT FROM turboimage.dbclose('sold');
RESET search_path;

RESET ROLE;
DROP EXTENSION turboimage CASCADE;
SET client_min_messages = warning;

-- It is what would go or change that counts, and not the statement.
CREATE ROLE regress_installer;
SELECT FROM turboimage.dbschema('BEGIN DATA BASE WORTE, LANGUAGE: GERMAN; ITEMS: N, P4;
	SETS: NAME: M, MANUAL; ENTRY: N (1); CAPACITY: 9; NAME: D, DETAIL; ENTRY: N (M); CAPACITY: 9; END.');
CREATE TABLE mine.notes (account integer CONSTRAINT noted REFERENCES sold.customer);
SELECT regexp_replace(outcome, '_\d+', '') FROM mine.outcomes(
	'DROP SCHEMA turboimage CASCADE',
	'DROP SCHEMA sold, turboimage CASCADE',
	'ALTER SCHEMA turboimage RENAME TO image',
	'ALTER FUNCTION turboimage.sort_key RENAME TO key',
	'ALTER FUNCTION turboimage.after_row SET SCHEMA mine',
	'CREATE OR REPLACE FUNCTION turboimage.after_row() RETURNS trigger LANGUAGE plpgsql AS ''BEGIN END''',
	'ALTER EXTENSION turboimage DROP FUNCTION turboimage.sort_key; DROP FUNCTION turboimage.sort_key CASCADE',
	'ALTER STATISTICS sold._sales_preload OWNER TO regress_installer; DROP OWNED BY regress_installer',
	'ALTER EXTENSION plpgsql ADD TABLE sold.sales',
	'ALTER EXTENSION plpgsql ADD SCHEMA sold',
	'DROP COLLATION "de-x-icu"',
	'ALTER COLLATION "de-x-icu" RENAME TO german',
	'ALTER TABLE worte.d ALTER n DROP NOT NULL',
	(SELECT format('ALTER TABLE sold.customer DISABLE TRIGGER %I', min(tgname)) FROM pg_trigger t
		JOIN pg_constraint c ON c.oid = tgconstraint WHERE conname = '_sales_master1' AND tgrelid = confrelid)
	) AS outcome;
SELECT outcome, count(*) FROM mine.outcomes(
	'DROP SCHEMA sold, worte, turboimage CASCADE',
	'ALTER FUNCTION turboimage.after_row COST 2',
	'DROP COLLATION "fr-x-icu"',
	(SELECT format('ALTER TABLE sold.customer DISABLE TRIGGER %I', min(tgname)) FROM pg_trigger t
		JOIN pg_constraint c ON c.oid = tgconstraint WHERE conname = 'noted' AND tgrelid = confrelid)
	) AS outcome GROUP BY 1;

-- A DROP SCHEMA that has failed lifts nothing.
SELECT mine.outcomes('DROP SCHEMA worte CASCADE', 'DROP INDEX worte._d_path1');
DROP SCHEMA worte CASCADE;
DROP TABLE mine.notes;
DROP ROLE regress_installer;
SELECT mine.outcomes('DROP SCHEMA sold CASCADE');
DROP OWNED BY regress_keeper;
SELECT count(*) FROM turboimage.bases;
DROP ROLE regress_keeper, regress_guest;
