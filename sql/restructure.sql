\i sql/include/setup.sql
\i sql/include/small_orders.sql
\i sql/include/restructuring.sql
SET search_path = orders, turboimage, public;
CREATE FUNCTION pg_temp.chain(item text, argument text) RETURNS text LANGUAGE sql AS
	$$ SELECT string_agg(_record::text, ' ') FROM chain(NULL::sales, item, argument) $$;

-- Records 6 and 5 are free, in that order.
INSERT INTO sales (account, stock_no, purch_date, deliv_date)
	VALUES (2, 'NUT', '260102', '260104'), (2, 'NUT', '260102', '260104');
DELETE FROM sales WHERE _record = 5;
DELETE FROM sales WHERE _record = 6;
SELECT pg_temp.chain('ACCOUNT', '1');

-- The text that made the base changes nothing.
SELECT pg_temp.apply(:'orders_schema');

-- Passwords and options stay unless the text mentions them.
SELECT set_password('orders', 20, 'EXTRA'), set_option('orders', 'hwmput', 'on'),
	set_option('orders', 'bulk_read', 'on', 'sales');
SELECT pg_temp.apply(:'orders_schema');
SELECT pg_temp.apply(replace(:'orders_schema', '12 BUYER', '12 SELLER')
	|| '<< turboimage: base hwmput=off >>');
SELECT class, (dbclose('orders')).condition FROM dbopen('orders', 'EXTRA', 5);
SELECT class, (dbclose('orders')).condition FROM dbopen('orders', 'SELLER', 5);
SELECT class, (dbclose('orders')).condition FROM dbopen('orders', 'BUYER', 5);

-- A plan changes nothing.  Renames are declared, never guessed.
SELECT pg_temp.plan(pg_temp.edited('QUANTITY', 'UNITS'));
SELECT pg_temp.apply(pg_temp.edited('QUANTITY', 'UNITS'));
SELECT sum(quantity) FROM sales;

-- These touch no entry: renames, classes, capacities, new sets, and new last fields.
SELECT pg_temp.apply(pg_temp.edited('QUANTITY', 'UNITS', 'SUP-MASTER', 'VENDORS',
	'BINNUM, Z2 \(/13\)', 'BINNUM, Z2 (12/13)', 'CAPACITY: 300', 'CAPACITY: 900',
	'END\.', 'END. << turboimage: item UNITS was=QUANTITY >> '
		'<< turboimage: set VENDORS was=SUP-MASTER >>'));
SELECT pg_temp.apply(pg_temp.edited('SETS:', 'NOTE, X4; SETS: NAME: NOTES, M; ENTRY: NOTE(0); C: 5;',
	'DELIV-DATE\(DATE-MASTER\);', 'DELIV-DATE(DATE-MASTER), NOTE;'));
SELECT _record, units, note FROM sales ORDER BY 1;
SELECT supplier FROM vendors;

-- The new field breaks ties on the sorted path.  The free list is as it was.
INSERT INTO sales (account, stock_no, purch_date, deliv_date, note)
	VALUES (1, 'NUT', '260102', '260104', 'B'), (1, 'NUT', '260102', '260104', 'A') RETURNING _record;
SELECT pg_temp.chain('ACCOUNT', '1');
DELETE FROM sales WHERE _record = 6;

-- A new type rewrites its set alone.  Implied decimals keep the stored integer.
SELECT pg_temp.apply(pg_temp.edited('UNITS, I1', 'UNITS, P8',
	'END\.', 'END. << turboimage: item PRICE decimals=2 >>'));
SELECT _record, units, price FROM sales ORDER BY 1;
SELECT pg_temp.chain('ACCOUNT', '1'), pg_temp.chain('STOCK#', 'NUT');
INSERT INTO sales (account, stock_no, purch_date, deliv_date)
	VALUES (2, 'NUT', '260101', '260104') RETURNING _record;

-- Longer text is the same to SQL.  A longer key has its chains counted again.
SELECT pg_temp.apply(pg_temp.edited('DESCRIPTION, X20', 'DESCRIPTION, X30'));
SELECT pg_temp.apply(pg_temp.edited('DATE, X6', 'DATE, X8'));

-- Each loss needs its own name.
UPDATE sales SET total = 40000 * _record - 100000;
SELECT pg_temp.edited('TOTAL, J2', 'TOTAL, J1', 'LAST-NAME, X16', 'LAST-NAME, X4',
	'UNIT-COST, LAST', 'LAST', ', TAX, TOTAL', ', TOTAL') AS lossy \gset
SELECT pg_temp.plan(:'lossy', allow => '{total}');
SELECT pg_temp.apply(:'lossy', 'TOTAL', 'LAST-NAME', 'INVENTORY');
SELECT count(*) FROM pg_temp.apply(:'lossy', 'TOTAL', 'LAST-NAME', 'UNIT-COST') line
	WHERE line ~ '^(DAMAGE|AGAIN)';
SELECT _record, total FROM sales ORDER BY 1;
SELECT last_name FROM customer ORDER BY 1;

-- Keys that collide cannot be allowed.
SELECT pg_temp.apply(pg_temp.edited('DATE, X8', 'DATE, X4'),
	'DATE', 'PURCH-DATE', 'DELIV-DATE', 'LASTSHIPDATE');

-- Nor can orphans, but their master can be given entries.
SELECT pg_temp.edited('NOTE\(0\)', 'NOTE(1)', ', NOTE;', ', NOTE(NOTES);') AS linked \gset
SELECT pg_temp.apply(:'linked', 'NOTES', 'NOTE');
SELECT pg_temp.apply(:'linked' || '<< turboimage: set NOTES orphans=add >>');
SELECT pg_temp.chain('NOTE', '');

-- Dropping a sort item leaves the chains as they are.  Ties keep their order when one is added.
SELECT pg_temp.apply(pg_temp.edited('CUSTOMER\(PURCH-DATE\)', 'CUSTOMER', 'NOTE\(NOTES\)', 'NOTE',
	'NOTE\(1\)', 'NOTE(0)'));
SELECT pg_temp.chain('ACCOUNT', '1');
SELECT pg_temp.apply(pg_temp.edited('ACCOUNT\(CUSTOMER\)', 'ACCOUNT(!CUSTOMER(NOTE))',
	'!PRODUCT', 'PRODUCT'));
SELECT pg_temp.chain('ACCOUNT', '1');

-- An automatic master loses the entries of a path that goes.
SELECT pg_temp.apply(pg_temp.edited('DATE\(3\)', 'DATE(2)', 'DELIV-DATE\(DATE-MASTER\)', 'DELIV-DATE'));
SELECT date FROM date_master ORDER BY 1;

-- A manual master that becomes automatic loses its other fields, and its entries without details.
SELECT pg_temp.plan(pg_temp.edited('CUSTOMER, MANUAL', 'CUSTOMER, AUTOMATIC',
	'ACCOUNT\(1\)[^;]*', 'ACCOUNT(1)'));

-- A given value, a relabelling, a B-tree, an index item, keywords and a language.
SELECT pg_temp.apply(pg_temp.edited('BASE ORDERS', 'BASE ORDERS, LANGUAGE: GERMAN',
	'ZIP, X6', 'ZIP, 3X2', 'CUSTOMER, MANUAL', 'CUSTOMER, MANUAL/INDEXED',
	'SETS:', 'UNIT, X2; IITEMS: BY-CITY = CITY:4; SETS:', 'CREDIT-RATING;', 'CREDIT-RATING; INDEX: BY-CITY;',
	'\), DESCRIPTION', '), UNIT, DESCRIPTION', 'END\.', 'END. << turboimage: item UNIT fill=EA >> '
	'<< turboimage: item ZIP relabel=on >> << turboimage: field PRODUCT.DESCRIPTION keywords=on >>'));
SELECT stock_no, unit, description FROM product ORDER BY 1;
SELECT pg_temp.apply(pg_temp.edited('keywords=on', 'keywords=off'));

-- Dropping a set renumbers the others.
SELECT pg_temp.edited('NAME: NOTES.*?NAME:', 'NAME:') AS shorter \gset
SELECT pg_temp.apply(:'shorter');
SELECT pg_temp.apply(:'shorter', 'NOTES');
SELECT pg_temp.apply(:'shorter', 'NOTES');

-- A master can become a detail, and back.
SELECT pg_temp.apply(pg_temp.edited('VENDORS, MANUAL/INDEXED', 'VENDORS, DETAIL', 'SUPPLIER\(1\)',
	'SUPPLIER', 'SUPPLIER\(!VENDORS\)', 'SUPPLIER'));
INSERT INTO vendors (supplier) VALUES ('ACME') RETURNING _record;
SELECT pg_temp.edited('VENDORS, DETAIL', 'VENDORS, MANUAL', 'ENTRY: SUPPLIER', 'ENTRY: SUPPLIER(0)')
	AS keyed \gset
SELECT pg_temp.apply(:'keyed');
DELETE FROM vendors WHERE _record = 1;
SELECT pg_temp.apply(:'keyed');

-- Another character set shows the same bytes as other characters.
UPDATE vendors SET city = U&'\00E9';
SELECT pg_temp.apply(pg_temp.edited('END\.', 'END. << turboimage: base charset=latin1 >>'));
SELECT city = U&'\00C5' FROM vendors;

-- Names may pass from one item to the next.
SELECT pg_temp.apply(pg_temp.edited('\mTOTAL', 'GROSS', '\mPRICE', 'TOTAL', 'END\.',
	'END. << turboimage: item TOTAL was=PRICE >> << turboimage: item GROSS was=TOTAL >>'));
SELECT total, gross FROM sales WHERE _record = 1;

-- They may go round too, once.  Only the order of the fields tells whether they have.
\set round '<< turboimage: item TOTAL was=GROSS >> << turboimage: item GROSS was=TOTAL >>'
SELECT pg_temp.edited('\mTOTAL', 'THIRD', '\mGROSS', 'TOTAL', 'THIRD', 'GROSS') || :'round' AS exchanged \gset
SELECT pg_temp.apply(:'exchanged');
SELECT total, gross FROM sales WHERE _record = 1;
SELECT pg_temp.plan(replace(:'exchanged', 'TOTAL, J1', 'TOTAL, J4'));
SELECT line FROM pg_temp.apply(pg_temp.edited('\mTOTAL', 'THIRD', '\mGROSS', 'TOTAL', 'THIRD', 'GROSS',
	'IITEMS:', 'MEMO, X2; IITEMS:', 'UNITS, (\w+), ', 'UNITS, MEMO, \1, ') || :'round') line WHERE line !~ 'note:';
SELECT total, gross FROM sales WHERE _record = 1;

-- So may the names of sets.
BEGIN;
SELECT line FROM pg_temp.apply(pg_temp.edited('\mSALES', 'THIRD', 'CUSTOMER', 'SALES', 'PRODUCT(?![.])', 'CUSTOMER',
	'THIRD', 'PRODUCT') || '<< turboimage: set PRODUCT was=SALES >> << turboimage: set SALES was=CUSTOMER >> '
	'<< turboimage: set CUSTOMER was=PRODUCT >>') line WHERE line !~ 'note:';
SELECT (SELECT min(last_name) FROM sales), (SELECT min(description) FROM customer), (SELECT max(units) FROM product);
ROLLBACK;

-- Mistakes
SELECT pg_temp.plan(pg_temp.edited('GROSS', 'NET', 'END\.', 'END. << turboimage: item NET was=GROS >>'));
SELECT pg_temp.plan(pg_temp.edited('GROSS, J1', 'GROSS, J2', 'END\.',
	'END. << turboimage: item GROSS relabel=J1 >>'));
SELECT pg_temp.plan(pg_temp.edited('GROSS, J1', 'GROSS, B4'));
SELECT pg_temp.plan('no schema');
SELECT pg_temp.apply(pg_temp.edited('GROSS, J1', 'GROSS, J2'), 'GROSS', 'LAST_NAME');

-- The base must be closed to be changed, but not to be planned for.
SELECT pg_temp.edited('GROSS, J1', 'GROSS, J2') AS wider \gset
SELECT condition FROM dbopen('orders', ';', 5);
SELECT count(*) > 0 FROM pg_temp.plan(:'wider');
SELECT pg_temp.apply(:'wider');
SELECT condition FROM dbclose('orders');

-- A rollback takes all of it back, the high-water mark too.
BEGIN;
DELETE FROM sales WHERE _record = 1;
SELECT count(*) FROM pg_temp.apply(:'wider') line WHERE line ~ '^(DAMAGE|AGAIN)';
ROLLBACK;
SELECT pg_typeof(gross), count(*) FROM sales GROUP BY 1;
SELECT * FROM verify('orders');
INSERT INTO sales (account, stock_no, purch_date) VALUES (2, 'NUT', '260101') RETURNING _record;

SELECT purge('orders');

-- A master's capacity divides its primary addresses from the records that its sequence gives.
CREATE FUNCTION pg_temp.resize(capacity integer) RETURNS text LANGUAGE plpgsql AS $$ BEGIN
	PERFORM FROM restructure('t', format('BEGIN DATA BASE T; ITEMS: K,J2; SETS: NAME: M,MANUAL; ENTRY: K(0); '
		'CAPACITY: %s; END.', capacity), true);
	RETURN format('free %s, mark %s, problems %s', ARRAY(SELECT record FROM t._free ORDER BY freed),
		pg_sequence_last_value('t._m_mark'), (SELECT count(*) FROM verify('t')));
END $$;
SELECT condition FROM dbschema('BEGIN DATA BASE T; ITEMS: K,J2; SETS: NAME: M,MANUAL; ENTRY: K(0); CAPACITY: 3; END.');
INSERT INTO t.m SELECT generate_series(1, 8);
DELETE FROM t.m WHERE _record = 7;
DELETE FROM t.m WHERE _record = 4;
DELETE FROM t.m WHERE _record = 6;
SELECT pg_temp.resize(5);
SELECT pg_temp.resize(20);
INSERT INTO t.m VALUES (15) RETURNING _record;
SELECT pg_temp.resize(2);
SELECT purge('t');
