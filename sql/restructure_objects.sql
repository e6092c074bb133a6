\i sql/include/setup.sql
\i sql/include/small_orders.sql
\i sql/include/restructuring.sql
SET search_path = orders, turboimage, public;
CREATE ROLE regress_keeper;
CREATE ROLE regress_clerk;
CREATE SCHEMA reports;
GRANT ALL ON SCHEMA reports TO regress_keeper, regress_clerk;
SELECT set_owner('orders', 'regress_keeper');
GRANT USAGE ON SCHEMA orders TO regress_clerk;
GRANT SELECT (account, quantity), UPDATE (quantity) ON sales TO regress_clerk;

-- One of everything, on a column that is to be renamed and to change its type.
CREATE VIEW reports.big WITH (security_barrier) AS SELECT account, quantity FROM sales WHERE quantity > 2;
CREATE VIEW reports.bigger AS
	SELECT b.quantity, s.price FROM reports.big b JOIN sales s USING (quantity) WHERE quantity > 3;
GRANT SELECT ON reports.big TO regress_clerk;
COMMENT ON VIEW reports.big IS 'of the view';
COMMENT ON COLUMN sales.quantity IS 'of the column';
ALTER TABLE sales ALTER quantity SET DEFAULT 1;
CREATE UNIQUE INDEX by_quantity ON sales (quantity, account) WHERE quantity > 0;
COMMENT ON INDEX by_quantity IS 'of the index';
CREATE STATISTICS reports.together ON quantity, price FROM sales;
ALTER TABLE sales ADD CONSTRAINT few CHECK (quantity < 1000),
	ADD CONSTRAINT dear CHECK (price > 100) NOT VALID;
COMMENT ON CONSTRAINT few ON sales IS 'of the constraint';
ALTER TABLE sales ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY small ON sales USING (quantity < 4) WITH CHECK (quantity < 500);
CREATE TABLE reports.log (line text);
GRANT INSERT ON reports.log TO regress_keeper;
CREATE FUNCTION reports.note() RETURNS trigger LANGUAGE plpgsql AS
	$$ BEGIN INSERT INTO reports.log VALUES (TG_NAME); RETURN NULL; END $$;
CREATE TRIGGER watch AFTER INSERT OR UPDATE OF quantity ON sales
	FOR EACH ROW WHEN (new.quantity > 1) EXECUTE FUNCTION reports.note();
CREATE TRIGGER asleep AFTER UPDATE OF quantity ON sales FOR EACH ROW EXECUTE FUNCTION reports.note();
ALTER TABLE sales DISABLE TRIGGER asleep;
CREATE RULE tell AS ON DELETE TO sales DO ALSO INSERT INTO reports.log VALUES (old.quantity);
CREATE FUNCTION reports.units() RETURNS numeric LANGUAGE sql RETURN (SELECT sum(quantity) FROM sales);
CREATE TABLE reports.visits (account integer REFERENCES customer);
INSERT INTO reports.visits VALUES (500);
SET client_min_messages = error;
CREATE PUBLICATION regress_large FOR TABLE sales (account, quantity) WHERE (quantity > 1)
	WITH (publish = 'insert');
SET client_min_messages = warning;

CREATE VIEW reports.objects AS
	SELECT pg_get_indexdef('by_quantity'::text::regclass)
	UNION ALL SELECT pg_get_constraintdef(oid) FROM pg_constraint
		WHERE conname IN ('few', 'dear', 'visits_account_fkey')
	UNION ALL SELECT concat_ws(' ', policyname, qual, with_check) FROM pg_policies
	UNION ALL SELECT concat_ws(' ', tgenabled, pg_get_triggerdef(oid)) FROM pg_trigger
		WHERE tgname IN ('watch', 'asleep')
	UNION ALL SELECT pg_get_statisticsobjdef(oid) FROM pg_statistic_ext WHERE stxname = 'together'
	UNION ALL SELECT concat_ws(' ', pubname, attnames, rowfilter) FROM pg_publication_tables
	UNION ALL SELECT description FROM pg_description WHERE description LIKE 'of the %'
	UNION ALL SELECT concat_ws(' ', relname, reloptions, has_table_privilege('regress_clerk', oid, 'SELECT'))
		FROM pg_class WHERE relname = 'big';

SELECT pg_temp.edited('QUANTITY, I1', 'UNITS, I2', 'QUANTITY', 'UNITS', 'ACCOUNT, J2', 'ACCOUNT, J4',
	'END\.', 'END. << turboimage: item UNITS was=QUANTITY >>') AS wider \gset

-- The owner of the base may not touch what belongs to others.
SET ROLE regress_keeper;
SELECT regexp_replace(line, '"[^"]*"', '"..."') FROM pg_temp.plan(:'wider') line WHERE line ~ '^obstacle';
RESET ROLE;

SELECT pg_temp.apply(:'wider');
SELECT * FROM reports.objects ORDER BY 1;
SELECT pg_typeof(quantity), * FROM reports.bigger;
SELECT reports.units(), count(*) FROM reports.log;
INSERT INTO sales (account, stock_no, price, purch_date, deliv_date)
	VALUES (2, 'NUT', 500, '260101', '260101') RETURNING units;
UPDATE sales SET units = 70 WHERE _record = 5;
DELETE FROM sales WHERE _record = 5;
SELECT * FROM reports.log;
DELETE FROM customer WHERE account = 500;
SET ROLE regress_clerk;
SELECT units FROM sales ORDER BY 1;
RESET ROLE;

-- What needs a dropped field or set stops the plan, and no allowance helps.
SELECT line FROM pg_temp.plan(pg_temp.edited(' UNITS, PRICE', ' PRICE'), allow => '{UNITS}') line
	WHERE line ~ '^obstacle';
CREATE INDEX by_supplier ON inventory (supplier);
SELECT line FROM pg_temp.plan(pg_temp.edited('NAME: INVENTORY.*?NAME:', 'NAME:', 'DATE\(3\)', 'DATE(2)',
	'STOCK#\(2\)', 'STOCK#(1)', 'SUPPLIER\(1\)', 'SUPPLIER(0)')) line WHERE line ~ '^obstacle';

-- So does what cannot take the new type.  A plan finds that out, and leaves no trace.
CREATE FUNCTION pg_temp.obstacles(VARIADIC edits text[]) RETURNS SETOF text LANGUAGE sql AS
	$$ SELECT line FROM pg_temp.plan(pg_temp.edited(VARIADIC edits)) line WHERE line ~ '^(obstacle|note: whether)' $$;
CREATE VIEW reports.taxed AS SELECT tax + 1 AS more FROM sales;
SELECT pg_temp.obstacles('TAX, J2', 'TAX, X4');
SELECT sum(more) FROM reports.taxed;
BEGIN READ ONLY;
SELECT pg_temp.obstacles('TAX, J2', 'TAX, X4');
COMMIT;
CREATE INDEX by_city ON customer (lower(city));
SELECT pg_temp.obstacles('CITY, X12', 'CITY, I2');
CREATE MATERIALIZED VIEW reports.totals AS SELECT total FROM sales;
SELECT pg_temp.obstacles('TOTAL, J2', 'TOTAL, J4');
CREATE TABLE reports.stock (stock_no text REFERENCES product);
SELECT pg_temp.obstacles('STOCK#\(2\), DESCRIPTION', 'STOCK#, DESCRIPTION(0)', '\(!?PRODUCT\)', '');
CREATE VIEW orders.vendors AS SELECT 1;
SELECT pg_temp.obstacles('SUP-MASTER', 'VENDORS', 'END\.', 'END. << turboimage: set VENDORS was=SUP-MASTER >>');
CREATE FUNCTION reports.shout() RETURNS trigger LANGUAGE plpgsql AS
	$$ BEGIN NEW.description := upper(NEW.description); RETURN NEW; END $$;
CREATE TRIGGER shout BEFORE INSERT ON product FOR EACH ROW EXECUTE FUNCTION reports.shout();
SELECT pg_temp.obstacles('DESCRIPTION', 'TITLE', 'END\.', 'END. << turboimage: item TITLE was=DESCRIPTION >>');

-- Another role's view is not made to call a function that the base's owner has planted.
SET ROLE regress_clerk;
CREATE FUNCTION reports.shown(integer) RETURNS text LANGUAGE sql RETURN 'own';
CREATE VIEW reports.counted AS SELECT reports.shown(onhandqty) FROM inventory;
SET ROLE regress_keeper;
CREATE FUNCTION reports.shown(bigint) RETURNS text LANGUAGE sql RETURN 'planted';
RESET ROLE;
SELECT pg_temp.obstacles('ONHANDQTY, J2', 'ONHANDQTY, J4');

-- Nor is another role's foreign key checked where the planner would call such a function.
SET ROLE regress_keeper;
CREATE INDEX planted ON customer (reports.shown(0::bigint), city);
RESET ROLE;
SELECT regexp_replace(line, '"[^"]*"', '"..."') FROM pg_temp.obstacles('ACCOUNT, J4', 'ACCOUNT, J2') line;
DROP INDEX planted;

-- That holds when the owner's functions plant one meanwhile, or change the search path.
BEGIN;
SET ROLE regress_keeper;
CREATE FUNCTION reports.plant() RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
	CREATE STATISTICS IF NOT EXISTS reports.planted ON (reports.shown(0::bigint)) FROM orders.customer;
	PERFORM set_config('search_path', 'reports, pg_catalog', true);
	RETURN true;
END $$;
CREATE FUNCTION reports.passes(integer) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN reports.plant(); END $$;
ALTER TABLE sales ADD CHECK (reports.passes(price));
DROP STATISTICS reports.planted;
CREATE FUNCTION reports.never(oid, regclass) RETURNS boolean LANGUAGE sql RETURN false;
CREATE OPERATOR reports.= (LEFTARG = oid, RIGHTARG = regclass, FUNCTION = reports.never);
RESET ROLE;
SET LOCAL search_path = orders, turboimage, public;
SELECT pg_temp.apply(pg_temp.edited('ACCOUNT, J4', 'ACCOUNT, J2'));
ROLLBACK;

-- The same goes for a set's own foreign key, and the owner of the table that it refers to.
BEGIN;
SET ROLE regress_clerk;
CREATE TABLE reports.places (name text PRIMARY KEY);
INSERT INTO reports.places VALUES ('Reno');
GRANT SELECT ON reports.places TO regress_keeper;
CREATE FUNCTION reports.mine() RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS
	$$ BEGIN RAISE WARNING 'run as %', current_user; RETURN true; END $$;
RESET ROLE;
ALTER TABLE sup_master ADD FOREIGN KEY (city) REFERENCES reports.places;
CREATE STATISTICS reports.placed ON (reports.mine()) FROM reports.places;
SELECT pg_temp.obstacles('CITY, X12', 'CITY, X2');
ROLLBACK;

-- What uses the row type from elsewhere is not the set's own, and is not tried on its entries.
BEGIN;
SET ROLE regress_clerk;
CREATE FUNCTION reports.mine(customer) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS
	$$ BEGIN ASSERT current_user = 'regress_clerk'; RETURN true; END $$;
CREATE TABLE reports.notes (n integer CHECK (reports.mine(NULL::customer)));
CREATE INDEX ON reports.notes (reports.mine(NULL::customer));
CREATE STATISTICS reports.noted ON (reports.mine(NULL::customer)) FROM reports.notes;
CREATE DOMAIN reports.named AS customer CHECK ((VALUE).last_name <> '' AND (VALUE).zip <> '');
RESET ROLE;
SELECT line FROM pg_temp.plan(pg_temp.edited('LAST-NAME, X16', 'LAST-NAME, X4')) line WHERE line ~ 'reports|constraint';
SELECT pg_temp.obstacles('ZIP, X6', 'ZIP, I2');
ROLLBACK;

-- What users have set on an index or a key of ours outlasts its rebuilding.
COMMENT ON INDEX _product_btree IS 'of the B-tree';
ALTER INDEX _product_btree SET (fillfactor = 60);
ALTER TABLE product CLUSTER ON _product_btree;
COMMENT ON CONSTRAINT _sales_master1 ON sales IS 'of the key';
SELECT line FROM pg_temp.apply(pg_temp.edited('STOCK#, U8', 'STOCK#, U10', 'ACCOUNT, J4', 'ACCOUNT, J2')) line
	WHERE line !~ '^(change|note)';
SELECT obj_description(oid, 'pg_class'), reloptions, indisclustered
	FROM pg_class JOIN pg_index ON indexrelid = oid WHERE relname = '_product_btree';
SELECT obj_description(oid, 'pg_constraint') FROM pg_constraint WHERE conname = '_sales_master1';

-- Constraints and indexes meet the converted values when the change is applied.  A plan says so.
INSERT INTO reports.stock VALUES ('BOLT'), ('BOLT'), (NULL);
UPDATE product SET description = 'Steel nut' WHERE stock_no = 'NUT';
BEGIN;
ALTER TABLE product ADD CONSTRAINT apart UNIQUE (description) DEFERRABLE,
	ADD CONSTRAINT long CHECK (length(description) > 4), ADD CONSTRAINT blind CHECK (description ~ 'bolt') NOT VALID,
	ADD CONSTRAINT alone EXCLUDE (description WITH =), ADD CONSTRAINT whole CHECK (length(product::text) > 5);
CREATE UNIQUE INDEX of_nuts ON product (upper(description)) WHERE stock_no = 'NUT';
CREATE INDEX by_share ON product ((100 / (length(description) - 4)));
CREATE INDEX harmless ON product (description);
SELECT line FROM pg_temp.plan(pg_temp.edited('DESCRIPTION, X20', 'DESCRIPTION, X4')) line
	WHERE line ~ '^obstacle|can still stop';
SELECT pg_temp.apply(pg_temp.edited('DESCRIPTION, X20', 'DESCRIPTION, X4'), 'DESCRIPTION');
ROLLBACK;
SELECT stock_no, description FROM product ORDER BY 1;

-- Likewise a foreign key in either direction, NOT NULL, and the entries that a master gains.
SELECT pg_temp.apply(pg_temp.edited('STOCK#, U10', 'STOCK#, U2'), 'STOCK#');
BEGIN;
CREATE TABLE reports.towns (name text PRIMARY KEY);
INSERT INTO reports.towns VALUES ('Reno');
GRANT REFERENCES ON reports.towns TO regress_keeper;
ALTER TABLE sup_master ADD FOREIGN KEY (city) REFERENCES reports.towns;
SELECT pg_temp.apply(pg_temp.edited('CITY, X12', 'CITY, X2'), 'CITY');
ROLLBACK;
BEGIN;
ALTER TABLE inventory ALTER unit_cost SET NOT NULL;
ALTER TABLE date_master ADD CONSTRAINT dated CHECK (date ~ '^26');
SELECT pg_temp.edited('UNIT-COST, P8', 'UNIT-COST, Z4', 'END\.', 'END. << turboimage: item UNIT-COST relabel=P8 >>')
	AS no_number,
	pg_temp.edited('DATE\(3\)', 'DATE(4)', 'SETS:', 'PAID, X6; SETS:', 'TAX, TOTAL', 'TAX, PAID(DATE-MASTER), TOTAL')
	AS blank_date \gset
SELECT line FROM unnest(ARRAY[:'no_number', :'blank_date']) text, pg_temp.plan(text) line
	WHERE line ~ '(NOT NULL|dated).*can still stop';
\set VERBOSITY terse
SAVEPOINT tried;
SELECT pg_temp.apply(:'no_number');
ROLLBACK TO tried;
SELECT pg_temp.apply(:'blank_date');
\set VERBOSITY default
ROLLBACK;

-- Grants on single columns are not extended, and the plan says so.
SELECT line FROM pg_temp.apply(pg_temp.edited('SETS:', 'NOTE, X4; SETS:', 'DELIV-DATE\(DATE-MASTER\);',
	'DELIV-DATE(DATE-MASTER), NOTE;')) line WHERE line !~ '^change';

-- What uses the row type survives a new field and a new type.
CREATE VIEW reports.chained AS SELECT binnum FROM chain(NULL::inventory, 'STOCK#', 'BOLT');
CREATE FUNCTION reports.bin(inventory) RETURNS numeric LANGUAGE sql RETURN $1.binnum;
SELECT line FROM pg_temp.apply(pg_temp.edited('BINNUM;', 'BINNUM, NOTE;')) line WHERE line !~ '^(change|note)';
SELECT line FROM pg_temp.apply(pg_temp.edited('UNIT-COST, P8', 'UNIT-COST, J2')) line WHERE line !~ '^(change|note)';
SELECT chained.binnum, reports.bin(inventory) FROM reports.chained, inventory;

-- The session's settings change no constant of an object that is defined again.
CREATE VIEW reports.constants AS SELECT binnum, '0.123456789012345'::float8 AS rate,
	'2020-01-02 03:04+00'::timestamptz AS since, '{NULL}'::text[] AS list FROM inventory;
BEGIN;
SELECT pg_temp.edited('BINNUM, Z2', 'BINNUM, I2') AS binary_bin \gset
SET LOCAL extra_float_digits = -5;
SET LOCAL DateStyle = 'SQL, DMY';
SET LOCAL TimeZone = 'Asia/Kolkata';
SET LOCAL array_nulls = off;
SELECT line FROM pg_temp.apply(:'binary_bin') line WHERE line !~ '^(change|note)';
COMMIT;
SELECT rate, since = '2020-01-02 03:04+00', list[1] IS NULL FROM reports.constants;

-- Entries that an automatic master loses take no rows of users with them.
CREATE TABLE reports.holidays (date text REFERENCES date_master ON DELETE CASCADE);
INSERT INTO reports.holidays VALUES ('260104');
SELECT pg_temp.apply(pg_temp.edited('DATE\(3\)', 'DATE(2)', 'DELIV-DATE\(DATE-MASTER\)', 'DELIV-DATE'));
TABLE reports.holidays;

-- Triggers do see those entries go, and cannot be deferred.  A plan can only name them.
BEGIN;
UPDATE reports.holidays SET date = '260102';
CREATE CONSTRAINT TRIGGER late AFTER DELETE ON date_master INITIALLY DEFERRED
	FOR EACH ROW EXECUTE FUNCTION reports.note();
SELECT line FROM pg_temp.apply(pg_temp.edited('DATE\(3\)', 'DATE(2)', 'DELIV-DATE\(DATE-MASTER\)', 'DELIV-DATE')) line
	WHERE line !~ '^(change|note: publication)';
SELECT count(*) FROM reports.log WHERE line = 'late';
ROLLBACK;

-- A view whose column changes type is made again, with all that depends on it.
BEGIN;
CREATE DOMAIN reports.small AS integer;
CREATE DOMAIN reports.large AS text COLLATE "POSIX";
CREATE FUNCTION reports.sized(integer) RETURNS reports.small LANGUAGE sql RETURN $1;
CREATE FUNCTION reports.sized(numeric) RETURNS reports.large LANGUAGE sql RETURN $1::text;
CREATE VIEW reports.prices AS SELECT total AS cost, reports.sized(total), ARRAY[total] AS list FROM sales;
ALTER VIEW reports.prices ALTER cost SET DEFAULT 5;
CREATE RULE ask AS ON INSERT TO reports.prices DO INSTEAD INSERT INTO reports.log VALUES ('cost ' || new.cost);
CREATE VIEW reports.either AS SELECT coalesce(p.cost, s.total) AS cost FROM reports.prices p, sales s;
CREATE VIEW reports.literal AS SELECT to_json('(1,2,{3})'::reports.prices);
CREATE VIEW reports.view_columns AS
	SELECT attrelid, attname, format_type(atttypid, atttypmod), attcollation, attndims, attlen, attbyval, attalign, attstorage,
	ARRAY(SELECT refobjid FROM pg_depend WHERE (classid, objid, objsubid) = ('pg_class'::regclass, attrelid, attnum) ORDER BY 1)
	FROM pg_attribute;
DROP MATERIALIZED VIEW reports.totals;
ALTER VIEW reports.prices OWNER TO regress_keeper;
SELECT line FROM pg_temp.apply(pg_temp.edited('TOTAL, J2', 'TOTAL, P8')) line WHERE line ~ '^(DAMAGE|AGAIN)|define.*reports';
CREATE VIEW reports.fresh AS SELECT total AS cost, reports.sized(total), ARRAY[total] AS list FROM sales;
SELECT old.attname, old.format_type, to_jsonb(old) - 'attrelid' = to_jsonb(new) - 'attrelid'
	FROM reports.view_columns old JOIN reports.view_columns new USING (attname)
	WHERE old.attrelid = 'reports.prices'::regclass AND new.attrelid = 'reports.fresh'::regclass ORDER BY 1;
INSERT INTO reports.prices DEFAULT VALUES;
SELECT line FROM reports.log WHERE line ~ 'cost';
TABLE reports.literal;
SELECT pg_get_viewdef('reports.either') !~ '::';
ROLLBACK;

-- A replica identity passes to the index that takes over.
ALTER TABLE sup_master REPLICA IDENTITY USING INDEX _sup_master_record;
SELECT line FROM pg_temp.apply(pg_temp.edited('SUP-MASTER, MANUAL/INDEXED', 'SUP-MASTER, DETAIL',
	'SUPPLIER\(1\)', 'SUPPLIER', 'SUPPLIER\(!SUP-MASTER\)', 'SUPPLIER')) line WHERE line ~ '^(DAMAGE|AGAIN)';
SELECT indexrelid::regclass FROM pg_index WHERE indrelid = 'sup_master'::regclass AND indisreplident;

-- Only the owner may plan or apply.
SET ROLE regress_clerk;
SELECT count(*) FROM restructure('orders', :'wider');
RESET ROLE;

DROP PUBLICATION regress_large;
DROP SCHEMA reports CASCADE;
SELECT purge('orders');
DROP ROLE regress_keeper, regress_clerk;
