\i sql/include/setup.sql
\pset format unaligned
\set SHOW_CONTEXT never
CREATE ROLE regress_maker;
CREATE ROLE regress_nobody;
GRANT CREATE ON DATABASE :"DBNAME" TO regress_maker;

-- Any role that may create schemas can create a base, and owns all of it.
SET ROLE regress_nobody;
DO $$ BEGIN
	PERFORM turboimage.dbschema('BEGIN DATA BASE A; ITEMS: K, I2; SETS: NAME: S, D; ENTRY: K; CAPACITY: 1; END.');
EXCEPTION WHEN insufficient_privilege THEN RAISE NOTICE 'permission denied'; END $$;
SET ROLE regress_maker;
SELECT * FROM turboimage.dbschema(:'orders_schema');
SELECT DISTINCT relowner::regrole FROM pg_class WHERE relnamespace = 'orders'::regnamespace;
\d orders.sales
\d orders.product
SELECT obj_description('orders.sup_master'::regclass), col_description('orders.sales'::regclass, 2);
SELECT relname, relrowsecurity, relreplident, reloptions FROM pg_class
	WHERE relnamespace = 'orders'::regnamespace AND relkind = 'r' AND relname ~ '^_' ORDER BY 1;
SELECT sequencename, data_type, start_value, cache_size FROM pg_sequences
	WHERE schemaname = 'orders' ORDER BY 1;
SELECT * FROM turboimage.dbschema(:'orders_schema');

-- Base names
SELECT b.base FROM unnest('{orders.test.sales,user,public,turboimage,information.schema}'::text[]) AS name,
	turboimage.dbschema(:'orders_schema', name) AS b;
SELECT base, schema_name FROM turboimage.bases ORDER BY 1;
SELECT condition FROM turboimage.dbget('User', 'sales', 2);
SELECT count(turboimage.purge(base)) FROM turboimage.bases;
SELECT turboimage.dbschema(:'orders_schema', 'pg.x');
SELECT turboimage.dbschema(:'orders_schema', 'a"; DROP TABLE b');
CREATE SCHEMA taken;
SELECT turboimage.dbschema(:'orders_schema', 'taken');
DROP SCHEMA taken;

-- Set and item names
SELECT base FROM turboimage.dbschema($$
BEGIN DATA BASE NAMES;
ITEMS: A-B, I; A/B, I2; A-B-2, I; ORDER, I; ORDER-, I; XMIN, I; TIME, I; STOCK#, I; TAX%PAID, I;
  O'CLOCK?, I; P&L--1, I; Z###############, I; Z##############%, I;
SETS:
  NAME: ROOT, D; ENTRY: A-B, A/B, A-B-2, ORDER, ORDER-, XMIN, TIME,
    STOCK#, TAX%PAID, O'CLOCK?, P&L--1, Z###############,
    Z##############%; CAPACITY: 1;
  NAME: FREE-BY, D; ENTRY: A/B; CAPACITY: 1;
  NAME: TABLE, D; ENTRY: A/B; CAPACITY: 1;
  NAME: ROOT-MARK, D; ENTRY: A/B; CAPACITY: 1;
  NAME: ROOT+MARK, D; ENTRY: A/B; CAPACITY: 1;
  NAME: Z###############, M/INDEXED; ENTRY: A/B(0); CAPACITY: 1;
END.$$);
SELECT name, table_name FROM turboimage.sets ORDER BY number;
SELECT item, column_name FROM turboimage.fields WHERE dset = 'ROOT' ORDER BY position;
SELECT count(*) AS quoted FROM turboimage.fields WHERE quote_ident(column_name) <> column_name;
SELECT * FROM turboimage.verify('names');
SELECT turboimage.purge('names');

-- Types, defaults and options, whatever the session's settings and search path
CREATE SCHEMA planted;
CREATE DOMAIN planted.text AS pg_catalog.int4;
CREATE FUNCTION planted.array_fill(smallint, integer[]) RETURNS smallint[] LANGUAGE sql AS 'SELECT NULL::int2[]';
SET search_path = planted, pg_catalog;
SET quote_all_identifiers = on;
SET standard_conforming_strings = off;
SELECT base FROM turboimage.dbschema($$
BEGIN DATA BASE TYPES;
ITEMS: A, I1; B, J2; C, I4; D, K1; E, K2; F, K4; G, R2; H, E4; I, R3; J, P8; K, Z6; L, X4;
  M, U2; N, 3I1; O, 2X2; P, 2P4; Q, J2; R, X2; S, P4;
SETS: NAME: T, D; ENTRY: A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,R,S; CAPACITY: 9;
END.$$, options => '{"charset": "latin1", "hwmput": true, "sets": {"t": {"bulk_read": true}},
	"items": {"Q": {"decimals": 2}, "r": {"bytes": true}, "S": {"sign": "unsigned"}}}');
RESET ALL;
SELECT item, type, column_type, attnotnull FROM turboimage.fields
	JOIN pg_attribute ON attrelid = 'types.t'::regclass AND attnum = position ORDER BY position;
INSERT INTO types.t DEFAULT VALUES RETURNING *;
SELECT options->>'charset' AS charset, options->>'hwmput' AS hwmput FROM turboimage.bases;
SELECT options FROM turboimage.sets;
SELECT name, options FROM turboimage.items WHERE name >= 'Q' ORDER BY 1;
SELECT * FROM turboimage.verify('types');

-- The printed schema makes the same base again.
SELECT base FROM turboimage.dbschema(turboimage.schema_text('types'), 'copy');
SELECT turboimage.schema_text('copy') = turboimage.schema_text('types') AS same_text,
	turboimage.show('copy')->'items' = turboimage.show('types')->'items' AS same_items;
SELECT turboimage.purge('types'), turboimage.purge('copy');
SET client_min_messages = warning;
DROP SCHEMA planted CASCADE;
RESET client_min_messages;

-- Index items
SELECT base FROM turboimage.dbschema($$
BEGIN DATA BASE IX;
ITEMS: NAME, X10; N, I2; P, P8;
IITEMS: BY-NAME = NAME:4; BY-ALL = NAME, N, P;
SETS: NAME: M, M/INDEXED; ENTRY: N(1); CAPACITY: 9;
  NAME: D, D; ENTRY: N(M), NAME, P; INDEX: BY-NAME, BY-ALL; CAPACITY: 9;
END.$$);
SELECT * FROM turboimage.indexes;
SELECT * FROM turboimage.verify('ix');
SELECT turboimage.purge('ix');

-- Bad input creates nothing.
SELECT turboimage.dbschema(E'BEGIN DATA BASE BAD;\nITEMS: A, X3; B, I;\nSETS: NAME: S, D; ENTRY: B, C; CAPACITY: 1;\nEND.');
SELECT turboimage.dbschema(NULL);
SELECT turboimage.dbschema(:'orders_schema', options => '[]');
SELECT turboimage.dbschema(:'orders_schema', options => '1');
SELECT turboimage.dbschema(:'orders_schema', options => '{"colour": "red"}');
SELECT turboimage.dbschema(:'orders_schema', options => '{"hwmput": null}');
SELECT turboimage.dbschema(:'orders_schema', options => '{"sets": {"SALE": {}}}');
SELECT turboimage.dbschema(:'orders_schema', options => '{"items": {"PRICE": 2}}');
SELECT turboimage.dbschema(:'orders_schema', options => '{"items": {"DATE": {"bytes": true}}}');
SELECT * FROM turboimage.dbschema(E'$CONTROL NOROOT\n' || :'orders_schema');
SELECT count(*) FROM turboimage.bases;

RESET ROLE;
DROP OWNED BY regress_maker;
DROP ROLE regress_maker, regress_nobody;
