\i sql/include/setup.sql
\pset format unaligned
\pset tuples_only on
\set SHOW_CONTEXT never
CREATE ROLE regress_mender;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_mender;
SET ROLE regress_mender;
\i sql/include/small_orders.sql

-- A sound base, with a free record and a misplaced entry
INSERT INTO orders.sales (account, stock_no, purch_date, deliv_date) VALUES (2, 'NUT', '260102', '260104');
DELETE FROM orders.sales WHERE _record = 5;
UPDATE orders.sales SET deliv_date = '260106' WHERE _record = 2;
SELECT sum(misplaced) FROM orders._counts;
BEGIN READ ONLY;
SELECT count(*) FROM turboimage.verify('orders');
SELECT turboimage.verify('orders', true);
ROLLBACK;
BEGIN ISOLATION LEVEL REPEATABLE READ;
DELETE FROM orders.sales WHERE account = 1;
INSERT INTO orders.customer (account) VALUES (7);
SELECT count(*) FROM turboimage.verify('orders');
SELECT turboimage.verify('orders', true);
ROLLBACK;
RESET ROLE;

-- Does damage with no trigger firing, then checks, repairs and checks again; and undoes it all.
CREATE FUNCTION pg_temp.trial(damage text, afterwards text DEFAULT NULL) RETURNS SETOF text
LANGUAGE plpgsql SET search_path = orders SET client_min_messages = warning AS $$
DECLARE
	answer text;
BEGIN
	SET LOCAL turboimage.guard = off;
	SET LOCAL session_replication_role = replica;
	EXECUTE damage;
	RESET session_replication_role;
	RESET turboimage.guard;
	RETURN QUERY SELECT concat_ws(': ', 'found', dset, problem, nullif(repaired, false))
		FROM turboimage.verify('orders');
	RETURN QUERY SELECT format('repaired %s of %s', count(*) FILTER (WHERE repaired), count(*))
		FROM turboimage.verify('orders', true);
	RETURN QUERY SELECT concat_ws(': ', 'left', dset, problem) FROM turboimage.verify('orders');
	IF afterwards IS NOT NULL THEN
		EXECUTE afterwards INTO answer;
		RETURN NEXT 'afterwards: ' || answer;
	END IF;
	RAISE 'undo';
EXCEPTION WHEN raise_exception THEN
END $$;

-- Counts
SELECT pg_temp.trial($$UPDATE _counts SET entries = entries + 1 WHERE chain IN ('\x0600', '\x0602' || 'NUT     '::bytea)$$,
	$$SELECT count FROM turboimage.dbfind('orders', 'sales', 'stock#', 'NUT')$$);
SELECT pg_temp.trial($$UPDATE _counts SET misplaced = 0$$);
SELECT pg_temp.trial($$INSERT INTO _counts VALUES ('\x0602' || 'GONE    '::bytea, 3, 0, 0, 1, 1), ('\x0700', 1, 0, 0, 1, 1), ('', 1, 0, 0, 1, 1)$$);
SELECT * FROM pg_temp.trial($$DROP TABLE _counts$$, $$SELECT sum(entries) FROM turboimage.sets$$);

-- Masters
SELECT pg_temp.trial($$DELETE FROM date_master WHERE date = '260103'$$,
	$$SELECT string_agg(date, ' ' ORDER BY date) FROM date_master$$);
SELECT pg_temp.trial($$DELETE FROM inventory$$, $$SELECT min(date) FROM date_master$$);
SELECT pg_temp.trial($$DELETE FROM customer WHERE account = 2$$);

-- Chain order
SELECT pg_temp.trial($$UPDATE sales SET _chain2 = CASE _record WHEN 1 THEN 0 ELSE 5 END WHERE stock_no = 'BOLT'$$,
	$$SELECT string_agg(_record::text, ' ' ORDER BY _chain2) FROM sales WHERE stock_no = 'BOLT'$$);
SELECT pg_temp.trial($$UPDATE sales SET _chain1 = '\x00' WHERE _record = 1$$,
	$$SELECT string_agg(_record::text, ' ' ORDER BY _chain1) FROM sales WHERE account = 1$$);

-- Record numbers
SELECT pg_temp.trial($$INSERT INTO _free VALUES (6, 1, 1), (2, 900, 1), (2, 9, 1), (7, 1, 1)$$,
	$$SELECT string_agg(set || '.' || record, ' ') FROM _free WHERE set <> 1$$);
SELECT pg_temp.trial($$ALTER SEQUENCE _product_mark RESTART$$,
	$$INSERT INTO product VALUES ('WASHER') RETURNING _record$$);
SELECT pg_temp.trial($$ALTER SEQUENCE _arrival RESTART$$);
SELECT pg_temp.trial($$UPDATE product SET _record = 0 WHERE _record = 1$$);

-- Values are the user's to correct.
SELECT pg_temp.trial($$UPDATE customer SET state = 'Nevada' WHERE account = 1;
	UPDATE customer SET city = 'Reno ' WHERE account = 2;
	UPDATE sales SET _bytes = '\xff' WHERE _record = 3$$);
SELECT count(*), max(line) FILTER (WHERE line ~ 'found.*further')
	FROM pg_temp.trial($$INSERT INTO _free SELECT 2, n, 1 FROM generate_series(1001, 1150) AS n$$) AS line;

-- Indexes, keys, triggers and sequences
SELECT pg_temp.trial($$DROP INDEX _sales_path2, _product_btree; DROP STATISTICS _sales_preload$$,
	$$SELECT string_agg(DISTINCT relowner::regrole::text, ' ') FROM pg_class WHERE relnamespace = 'orders'::regnamespace$$);
SELECT pg_temp.trial($$DROP INDEX _product_btree; CREATE INDEX _product_btree ON product (lower(stock_no))$$);
SELECT pg_temp.trial($$ALTER TABLE customer DROP CONSTRAINT _customer_key CASCADE$$);
SELECT pg_temp.trial($$ALTER TABLE sales DROP CONSTRAINT _sales_master1; DELETE FROM customer WHERE account = 2$$);
SELECT pg_temp.trial($$ALTER TABLE sup_master DISABLE TRIGGER ALL; DROP TRIGGER "IMAGE_protect" ON _free$$);
SELECT pg_temp.trial($$DROP SEQUENCE _inventory_mark; ALTER SEQUENCE _sales_mark CACHE 5$$,
	$$SELECT string_agg(high_water::text, ' ') FROM turboimage.sets$$);
SELECT pg_temp.trial($$DROP INDEX _free_by_age; ALTER TABLE _root DISABLE ROW LEVEL SECURITY$$);
SELECT pg_temp.trial($$CREATE TRIGGER "~~" BEFORE UPDATE ON sales FOR EACH ROW
	EXECUTE FUNCTION suppress_redundant_updates_trigger()$$);

-- Tables and the catalog
SELECT pg_temp.trial($$ALTER TABLE sales ALTER tax DROP NOT NULL, SET UNLOGGED; CREATE TABLE child () INHERITS (product)$$);
SELECT pg_temp.trial($$ALTER TABLE sales ALTER tax TYPE bigint; ALTER TABLE product ADD note text$$);
SELECT pg_temp.trial($$DROP TABLE inventory; ALTER TABLE customer OWNER TO CURRENT_USER$$);
SELECT pg_temp.trial($$UPDATE _root SET passwords = '\x01'; INSERT INTO _root TABLE _root$$);
SELECT pg_temp.trial($$DELETE FROM _root$$);

-- What stops writes.
SELECT pg_temp.trial($$CREATE INDEX extra ON _counts (abs(entries)); ALTER TABLE _free ADD UNIQUE (freed) DEFERRABLE$$);
SELECT pg_temp.trial($$ALTER TABLE sales ALTER _record SET DEFAULT 1, ALTER _chain2 DROP DEFAULT$$,
	$$INSERT INTO sales (account, stock_no, purch_date, deliv_date) VALUES (1, 'NUT', '1', '2') RETURNING _record$$);
SELECT pg_temp.trial($$ALTER TABLE sales ALTER _chain2 DROP DEFAULT, ALTER _chain2 ADD GENERATED ALWAYS AS IDENTITY$$);
SELECT pg_temp.trial($$ALTER TABLE inventory ALTER _bytes SET DEFAULT ''; DELETE FROM inventory;
	DELETE FROM _counts WHERE get_byte(chain, 0) = 5; ALTER TABLE inventory ALTER _bytes SET NOT NULL$$);
SELECT pg_temp.trial($$ALTER TABLE _counts RENAME entries TO e$$);
SELECT pg_temp.trial($$ALTER TABLE _counts REPLICA IDENTITY NOTHING; ALTER TABLE sales REPLICA IDENTITY NOTHING$$);
SELECT pg_temp.trial($$SET LOCAL client_min_messages = error; CREATE PUBLICATION regress_all FOR TABLES IN SCHEMA orders;
	ALTER TABLE _counts REPLICA IDENTITY NOTHING; ALTER TABLE sales REPLICA IDENTITY NOTHING$$);

-- A repair that a deferred key must check
SELECT pg_temp.trial($$CREATE TABLE dates AS TABLE date_master; ALTER TABLE dates ADD PRIMARY KEY (date);
	GRANT ALL ON dates TO PUBLIC; DELETE FROM date_master WHERE date = '260103';
	ALTER TABLE date_master ADD FOREIGN KEY (date) REFERENCES dates DEFERRABLE INITIALLY DEFERRED$$);

-- A superuser's repair runs the owner's code as the owner.
SET ROLE regress_mender;
CREATE FUNCTION orders.as_owner(integer) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
	IF current_setting('session_replication_role') = 'origin' THEN
		RAISE WARNING 'running as %', current_user;
	END IF;
	RETURN true;
END $$;
ALTER TABLE orders.sales ADD CHECK (orders.as_owner(tax)) NOT VALID;
RESET ROLE;
SELECT pg_temp.trial($$UPDATE sales SET _chain2 = 0 WHERE _record = 1$$);

SELECT count(*) FROM turboimage.verify('orders');
DROP OWNED BY regress_mender;
DROP ROLE regress_mender;
