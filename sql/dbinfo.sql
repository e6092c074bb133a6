\i sql/include/setup.sql
\pset format unaligned
\pset tuples_only on
SET search_path = turboimage;
SELECT condition FROM dbschema(:'orders_schema');

-- One line for an answer, or for each element of its list.
CREATE FUNCTION pg_temp.ask(base text, mode integer, qualifier text DEFAULT NULL) RETURNS SETOF text
LANGUAGE sql AS $$
  SELECT coalesce(element::text, info::text, condition || ' ' || message)
  FROM dbinfo(base, mode, qualifier)
    LEFT JOIN jsonb_path_query(info, 'strict $.* ? (@.type() == "array")[*]') AS element ON true
$$;

-- Structure, with no dbopen; qualifiers by name and by number
SELECT pg_temp.ask('orders', 101, 'stock#');
SELECT info FROM dbinfo('orders', 102, 22);
SELECT jsonb_array_length(info -> 'items') FROM dbinfo('orders', 103);
SELECT pg_temp.ask('orders', 104, 'product');
SELECT pg_temp.ask('orders', 204, 'account');
SELECT pg_temp.ask('orders', 301, 'sales');
SELECT pg_temp.ask('orders', 302, 'sales');
SELECT pg_temp.ask('orders', 901);

-- Conditions are results
SELECT pg_temp.ask('orders', 102, 'nosuch');
SELECT pg_temp.ask('orders', 202);
SELECT pg_temp.ask('orders', 209, 'sales');
SELECT pg_temp.ask('orders', 405);
SELECT pg_temp.ask('nosuch', 103);

-- Counts, the high-water mark and the delete chain follow SQL's writes
INSERT INTO orders.customer (account) VALUES (7);
INSERT INTO orders.product VALUES ('BOLT');
INSERT INTO orders.sales VALUES (7, 'BOLT', generate_series(1, 5), 0, 0, 0, '991231', '000103');
DELETE FROM orders.sales WHERE quantity = 3;
SELECT pg_temp.ask('orders', 202, 'date-master');
SELECT pg_temp.ask('orders', 205, 'sales');
SELECT pg_temp.ask('orders', 208, 'sales');
SELECT pg_temp.ask('orders', 208, 'customer');
BEGIN;
INSERT INTO orders.sales VALUES (7, 'BOLT', generate_series(1, 1100), 0, 0, 0, '991231', '000103');
SELECT info -> 'entries', info -> 'capacity' FROM dbinfo('orders', 202, 'sales');
SELECT info -> 'dynamic_transaction' FROM dbinfo('orders', 403);
ROLLBACK;
SELECT info -> 'entries' FROM dbinfo('orders', 202, 'sales');
SELECT info -> 'dynamic_transaction' FROM dbinfo('orders', 403);

-- B-trees and options
SELECT pg_temp.ask('orders', 209, 'customer');
SELECT FROM addindex('orders', 'customer');
SELECT FROM set_option('orders', 'wildcard', '"');
SELECT FROM set_option('orders', 'ciupdate', 'on');
SELECT FROM set_option('orders', 'bulk_read', 'on', 'sales');
SELECT pg_temp.ask('orders', 209, 'customer');
SELECT pg_temp.ask('orders', 113);
SELECT pg_temp.ask('orders', 502);
SELECT pg_temp.ask('orders', 8023, 'sales');

-- An open's class and mode decide what exists
SELECT condition FROM dbopen('orders', 'CREDIT', 1);
SELECT info - 'version' FROM dbinfo('orders', 406);
SELECT pg_temp.ask('orders', 203);
SELECT pg_temp.ask('orders', 104, 'sales');
SELECT pg_temp.ask('orders', 302, 'sales');
SELECT pg_temp.ask('orders', 202, 'product');
SELECT condition FROM dbclose('orders');

-- The server
SELECT info ->> 'database' = current_database() FROM dbinfo('orders', 8004);
SELECT info ->> 'port' = current_setting('port') FROM dbinfo('orders', 8006);
SELECT info ->> 'role' = current_user FROM dbinfo('orders', 8007);
SELECT pg_temp.ask('orders', 8009);

-- Index items
SELECT condition FROM dbschema('BEGIN DATA BASE PHONES, LANGUAGE: GERMAN; PASSWORDS:
  ITEMS: EXTENSION, I1; SURNAME, X20; ROOM, U4;
  IITEMS: BY-NAME = SURNAME:6, ROOM;
  SETS: NAME: STAFF, MANUAL; ENTRY: EXTENSION(0), SURNAME, ROOM; INDEX: BY-NAME; CAPACITY: 11;
  END.');
SELECT info FROM dbinfo('phones', 702, 10001);
SELECT pg_temp.ask('phones', 814, 'staff');
SELECT info - 'segments' FROM dbinfo('phones', 833, 'staff, by-name');
SELECT pg_temp.ask('phones', 901);

-- Each of the 68 modes gives an object for some qualifier, and none holds a password
SELECT count(DISTINCT mode), bool_and(jsonb_typeof(info) = 'object'),
       bool_or(info::text ~ '"(CREDIT|BUYER|SHIP-REC|CLERK|DO-ALL)"')
FROM generate_series(100, 8100) AS mode,
  (VALUES ('orders', '1'), ('phones', '10001'), ('phones', '1,10001')) AS asked(base, qualifier),
  dbinfo(base, mode, qualifier)
WHERE (mode < 1000 OR mode > 8000) AND condition = 0;

SET client_min_messages = warning;
DROP SCHEMA orders, phones CASCADE;
