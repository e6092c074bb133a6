\i sql/include/setup.sql
\pset format unaligned
\pset footer off
\set SHOW_CONTEXT never
CREATE ROLE regress_dba;
CREATE ROLE regress_heir;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_dba;
SET ROLE regress_dba;
\i sql/include/small_orders.sql
GRANT USAGE ON SCHEMA orders TO regress_heir;
GRANT SELECT ON orders.product TO regress_heir;
CREATE FUNCTION orders.class_of(password text) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
	given integer := (turboimage.dbopen('orders', password)).class;
BEGIN
	PERFORM turboimage.dbclose('orders');
	RETURN given;
END $$;

-- Passwords
SELECT password, orders.class_of(password)
	FROM unnest('{CLERK,clerk,CLERK;,CLER,SHIP-REC,SHIP-RECX,"",;}'::text[]) AS password;
SELECT position('CLERK' IN definition) + position('CLERK'::bytea IN passwords) AS in_clear FROM orders._root;
SELECT FROM turboimage.set_password('orders', 14, 'New!');
SELECT FROM turboimage.set_password('orders', 40, 'BUYER');
SELECT FROM turboimage.set_password('orders', 11, NULL);
SELECT FROM turboimage.set_password('orders', 13, '');
SELECT password, orders.class_of(password)
	FROM unnest('{CLERK,New!,BUYER,CREDIT,SHIP-REC}'::text[]) AS password;
SELECT password_classes FROM turboimage.bases;
BEGIN;
SELECT FROM turboimage.set_password('orders', 18, 'UNDONE');
ROLLBACK;
SELECT orders.class_of('UNDONE') AS undone, orders.class_of('DO-ALL') AS kept;
SELECT turboimage.set_password('orders', 64, 'A');
SELECT turboimage.set_password('orders', 1, 'NINECHARS');
SELECT turboimage.set_password('orders', 1, 'A;B');

-- One password hashes differently in two bases.
SELECT base FROM turboimage.dbschema(:'orders_schema', 'twin1') UNION ALL
SELECT base FROM turboimage.dbschema(:'orders_schema', 'twin2');
SELECT a.passwords <> b.passwords AS salted FROM twin1._root AS a, twin2._root AS b;
SELECT FROM turboimage.purge('twin1') AS a, turboimage.purge('twin2') AS b;

-- Options
SELECT FROM turboimage.set_option('orders', 'CIUPDATE', 'on');
SELECT FROM turboimage.set_option('orders', 'btreemode1', true);
SELECT FROM turboimage.set_option('orders', 'wildcard', '*');
SELECT FROM turboimage.set_option('orders', 'chain_status', 'off', 'sales');
SELECT options FROM turboimage.bases UNION ALL SELECT options FROM turboimage.sets WHERE name = 'SALES';
SELECT FROM turboimage.set_option('orders', 'chain_status', 'on', 6);
SELECT turboimage.set_option('orders', 'charset', 'latin1');
SELECT turboimage.set_option('orders', 'hwmput', 'perhaps');
SELECT turboimage.set_option('orders', 'hwmput', NULL);
SELECT turboimage.set_option('orders', 'bulk_read', 'on', 'nothing');
SELECT turboimage.set_option('nothing', 'hwmput', 'on');

-- B-trees
SELECT FROM turboimage.addindex('orders', 'date-master');
SELECT condition, count FROM turboimage.dbfind('orders', 'sales', 'purch-date', '26*');
SELECT FROM turboimage.dbclose('orders');
SELECT turboimage.addindex('orders', 'date-master');
SELECT turboimage.addindex('orders', 'sales');
SELECT turboimage.dropindex('orders', 'customer');
SELECT FROM turboimage.addindex('orders');
SELECT dset, index_name FROM turboimage.indexes;
CREATE TEMPORARY TABLE files AS SELECT dset, pg_relation_filenode(index_name) AS file FROM turboimage.indexes;
ALTER INDEX orders._product_btree SET (fillfactor = 70);
SELECT FROM turboimage.rebuildindex('orders');
SELECT reloptions FROM pg_class WHERE oid = 'orders._product_btree'::regclass;
SELECT count(*) AS rebuilt FROM files JOIN turboimage.indexes USING (dset)
	WHERE file <> pg_relation_filenode(index_name);
DROP TABLE files;
SELECT FROM turboimage.dropindex('orders');
SELECT count(*) AS indexes, to_regclass('orders._product_btree') FROM turboimage.indexes;
SELECT base FROM turboimage.dbschema('BEGIN DATA BASE WIDE; ITEMS: K, X254;
	SETS: NAME: M, M; ENTRY: K(0); CAPACITY: 1; END.');
SELECT turboimage.addindex('wide', 'm');
SELECT FROM turboimage.addindex('wide');
SELECT FROM turboimage.purge('wide');

-- An open base allows only passwords and access to be changed.
SELECT condition FROM turboimage.dbopen('orders');
\set VERBOSITY terse
SELECT turboimage.erase('orders');
SELECT turboimage.purge('orders');
SELECT turboimage.addindex('orders');
SELECT turboimage.set_owner('orders', 'regress_heir');
SELECT turboimage.set_option('orders', 'hwmput', 'on');
SELECT FROM turboimage.set_password('orders', 11, 'CREDIT');
SELECT FROM turboimage.set_option('orders', 'access', 'off');
SELECT FROM turboimage.dbclose('orders');
SELECT condition FROM turboimage.dbopen('orders');
SELECT FROM turboimage.set_option('orders', 'access', 'on');

-- Only the owner, and not in a read-only transaction
SET ROLE regress_heir;
SELECT orders.class_of(';');
SELECT turboimage.erase('orders');
SELECT turboimage.purge('orders');
SELECT turboimage.dropindex('orders');
SELECT turboimage.set_option('orders', 'access', 'off');
SELECT turboimage.set_password('orders', 18, 'MINE');
SELECT turboimage.set_owner('orders', 'regress_heir');
SELECT turboimage.grant_class('orders', 18, 'regress_heir');
SELECT turboimage.verify('orders');
SET ROLE regress_dba;
BEGIN READ ONLY;
SELECT turboimage.set_option('orders', 'access', 'off');
ROLLBACK;

-- Giving a base away takes what ALTER TABLE would.
\set VERBOSITY sqlstate
SELECT turboimage.set_owner('orders', 'regress_heir');
\set VERBOSITY terse
RESET ROLE;
SELECT FROM turboimage.set_owner('orders', 'regress_heir');
SELECT relowner::regrole FROM pg_class WHERE relnamespace = 'orders'::regnamespace
	UNION SELECT stxowner FROM pg_statistic_ext WHERE stxnamespace = 'orders'::regnamespace
	UNION SELECT nspowner FROM pg_namespace WHERE nspname = 'orders';
SET ROLE regress_heir;
SELECT orders.class_of(';'), (SELECT count(*) FROM turboimage.verify('orders')) AS problems;

-- Erase runs the owner's triggers as the owner, and keeps passwords and options.
CREATE FUNCTION orders.tell() RETURNS trigger LANGUAGE plpgsql AS
	$$ BEGIN RAISE NOTICE 'running as %', current_user; RETURN NULL; END $$;
CREATE TRIGGER tell BEFORE TRUNCATE ON orders.sales EXECUTE FUNCTION orders.tell();
DELETE FROM orders.sales WHERE _record = 2;
RESET ROLE;
SELECT FROM turboimage.erase('orders');
SELECT sum(entries) AS entries, sum(high_water) AS marks FROM turboimage.sets;
SELECT (SELECT count(*) FROM orders._counts WHERE entries <> 0) AS counts, (SELECT count(*) FROM orders._free) AS free,
	orders.class_of('New!'), options->>'ciupdate' AS ciupdate FROM turboimage.bases;
INSERT INTO orders.product VALUES ('NUT') RETURNING _record;

-- Purge tells what else it takes with it.
CREATE VIEW public.products AS TABLE orders.product;
DROP FUNCTION orders.class_of;
SELECT FROM turboimage.purge('orders');
SELECT to_regnamespace('orders'), to_regclass('public.products');
SELECT turboimage.purge('orders');

DROP OWNED BY regress_dba, regress_heir;
DROP ROLE regress_dba, regress_heir;
