\i sql/include/setup.sql
\pset format unaligned
\pset footer off
\set SHOW_CONTEXT never
\i sql/include/small_orders.sql
CREATE ROLE regress_credit;
CREATE ROLE regress_clerk;

SELECT base, schema_name, owner = current_user::regrole AS mine, language, password_classes, problem
	FROM turboimage.bases;
SELECT * FROM turboimage.sets;
SELECT * FROM turboimage.items WHERE number <= 2;
SELECT * FROM turboimage.fields WHERE dset = 'INVENTORY';
SELECT * FROM turboimage.paths;
SELECT * FROM turboimage.indexes;
SELECT condition FROM turboimage.dbopen('orders', mode => 1);
SELECT condition FROM turboimage.dblock('orders', 'sales');
SELECT key, CASE jsonb_typeof(value) WHEN 'array' THEN to_jsonb(jsonb_array_length(value)) ELSE value END
	FROM jsonb_each(turboimage.show('Orders') - 'options') ORDER BY 1;
SELECT FROM turboimage.dbclose('orders');
SELECT turboimage.show('nothing');

-- A role without privileges sees nothing, and with USAGE only that the base exists.
SET ROLE regress_credit;
SELECT count(*) FROM turboimage.bases;
SELECT turboimage.show('orders');
SELECT count(*) FROM turboimage.list_sets('orders');
RESET ROLE;
GRANT USAGE ON SCHEMA orders TO regress_credit;
SET ROLE regress_credit;
SELECT base, password_classes FROM turboimage.bases;
SELECT turboimage.show('orders') - 'options';
SELECT turboimage.schema_text('orders');
RESET ROLE;

-- Class 11 writes CUSTOMER, and reads four items of SALES.  Class 14 writes SALES.
SELECT FROM turboimage.grant_class('orders', 11, 'regress_credit');
SELECT FROM turboimage.set_option('orders', 'ciupdate', 'disallowed');
SELECT FROM turboimage.grant_class('orders', 14, 'regress_clerk');
SELECT turboimage.grant_class('orders', 64, 'regress_clerk');
SELECT role, name, privilege, string_agg(attname, ' ' ORDER BY attnum)
	FROM unnest('{regress_credit,regress_clerk}'::text[]) AS role, turboimage.sets,
		unnest('{SELECT,INSERT,UPDATE}'::text[]) AS privilege, pg_attribute
	WHERE attrelid = table_name AND attnum > 0 AND has_column_privilege(role, attrelid, attnum, privilege)
	GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
SELECT role, name AS deletes FROM unnest('{regress_credit,regress_clerk}'::text[]) AS role, turboimage.sets
	WHERE has_table_privilege(role, table_name, 'DELETE') ORDER BY 1, 2;

SET ROLE regress_clerk;
INSERT INTO orders.sales (account, stock_no, purch_date, deliv_date) VALUES (2, 'NUT', '260201', '260202');
SELECT condition FROM turboimage.dbopen('orders', 'CLERK', 3);
SELECT condition, record FROM turboimage.dbput('orders', 'sales',
	'{"account": 2, "stock_no": "NUT", "purch_date": "260201", "deliv_date": "260202"}');
SELECT condition FROM turboimage.dbupdate('orders', 'sales', '{"tax": 5}');
SELECT condition FROM turboimage.dbdelete('orders', 'sales');
SELECT FROM turboimage.dbclose('orders');

SET ROLE regress_credit;
SELECT price FROM orders.sales;
SELECT name, entries, high_water FROM turboimage.sets;
SELECT string_agg(item, ' ') FROM turboimage.fields WHERE dset = 'SALES';
SELECT count(*) AS items, count(*) FILTER (WHERE name = 'PRICE') AS price FROM turboimage.items;
SELECT detail, number, master FROM turboimage.paths;
SELECT count(*) AS indexes FROM turboimage.indexes;
RESET ROLE;

-- Counts need SELECT, and no row policy in force.
ALTER TABLE orders.sales ENABLE ROW LEVEL SECURITY;
REVOKE SELECT ON orders.customer FROM regress_credit;
SET ROLE regress_credit;
SELECT name, entries, capacity, high_water FROM turboimage.sets;
RESET ROLE;
GRANT SELECT ON ALL TABLES IN SCHEMA orders TO regress_credit;
SET ROLE regress_credit;
SELECT turboimage.schema_text('orders') ~ 'SUP-MASTER' AS shown;
RESET ROLE;

-- Damage stays within its base, or its set.  Not every table named _root makes a base.
SELECT base FROM turboimage.dbschema(:'orders_schema', 'half');
CREATE SCHEMA fake CREATE TABLE _root (a integer);
SET turboimage.guard = off;
DELETE FROM half._root;
DROP TABLE orders.inventory;
RESET turboimage.guard;
SELECT base, problem FROM turboimage.bases ORDER BY 1;
SELECT base, name, table_name, entries FROM turboimage.sets;
SELECT base, count(*) AS fields, count(column_name) AS columns FROM turboimage.fields GROUP BY 1;

SET client_min_messages = warning;
SELECT FROM turboimage.purge('half') AS a, turboimage.purge('orders') AS b;
DROP SCHEMA fake CASCADE;
SELECT count(*) FROM turboimage.bases;
DROP ROLE regress_credit, regress_clerk;
