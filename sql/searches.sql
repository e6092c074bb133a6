\i sql/include/setup.sql
-- B-trees, super-chains and index items from SQL.
SET search_path = turboimage;
\set definition 'PASSWORDS: ITEMS: NAME, X4; N, P4; AT, X2; IITEMS: BY-AT = AT, N; BY-NAME = NAME:2; SETS: NAME: NAMES, M/INDEXED; ENTRY: NAME(1); CAPACITY: 9; NAME: NS, A/INDEXED; ENTRY: N(1); CAPACITY: 9; NAME: D, D; ENTRY: NAME(NAMES), N(NS(AT)), AT; INDEX: BY-AT, BY-NAME; CAPACITY: 9; END.'
SELECT condition FROM dbschema('BEGIN DATA BASE S; ' || :'definition');
SELECT condition FROM dbschema('BEGIN DATA BASE G, LANGUAGE: GERMAN; ' || :'definition');
INSERT INTO s.names VALUES ('AB'), ('ABC'), ('AC'), ('B'), ('a'), ('é'), ('Ä'), ('ê');
INSERT INTO s.d VALUES ('ABC', 5, 'x'), ('AB', -5, 'y'), ('B', 0, 'x'), ('AB', -20, 'x'),
    ('Ä', 5, 'Z'), ('é', 5, 'ä');
INSERT INTO g.names SELECT name FROM s.names;
INSERT INTO g.d SELECT name, n, at FROM s.d;

-- Roman-8 has ê before é before Ä, which Unicode has not; German has its own idea.
SELECT string_agg(name, ' ') FROM chain(NULL::s.names, 'name', '@', '@');
SELECT string_agg(name, ' ') FROM chain(NULL::g.names, 'name', '@', '@');
SELECT string_agg(at, ' ') FROM chain(NULL::s.d, 'n', 5);
SELECT string_agg(at, ' ') FROM chain(NULL::g.d, 'n', 5);

-- chain() gives the rows that dbfind() counts.
SELECT item, op, a, b, f.condition, f.count, f.forward, f.backward,
       (SELECT string_agg(_record::text, ' ') FROM chain(NULL::s.d, item, a, op, b))
  FROM (VALUES ('name', '@', 'A@', NULL), ('name', '@*', 'AB*', NULL), ('name', 'PK', 'AC', NULL),
               ('name', 'PK', 'Q', NULL), ('name', '>', 'AB', NULL), ('name', '<=', 'AB', NULL),
               ('name', '[]', 'ABC', 'B'), ('n', '<', '0', NULL), ('n', '>=', '-5', NULL),
               ('n', 'between', '-5', '0'), ('by-at', '=', 'x@', NULL),
               ('by-at', '=', '["x", 0]', NULL), ('by-at', '>', '["x", -20]', NULL),
               ('by-name', '=', 'AB', NULL), ('by-name', '=', '>=B', NULL)) v (item, op, a, b),
       dbfind('s', 'd', item, a, 1, op, b) f;
SELECT count, forward FROM dbfind('g', 'd', 'name', 'A@', op => '@');

-- The wildcard counts in mode 1 only with BTREEMODE1, and never in mode 10.
SELECT condition FROM dbfind('s', 'd', 'name', 'A@');
SELECT condition FROM dbcontrol('s', 15);
SELECT mode, condition, count FROM unnest('{1,10,21}'::int[]) mode, dbfind('s', 'd', 'name', 'A@', mode);
SELECT mode, count FROM unnest('{1,21}'::int[]) mode, dbfind('s', 'names', 'name', 'A@', mode);

-- Across chains and back; the pointers are those of each entry's own chain.
SELECT count FROM dbfind('s', 'd', 'name', 'B', op => '<=');
SELECT mode, condition, record, backward, forward
  FROM unnest('{5,5,5,6,5,5,5,6}'::int[]) mode, dbget('s', 'd', mode);

-- DBGET 15 goes on past an index item's matches.
SELECT count FROM dbfind('s', 'd', 'by-at', '["x", 5]');
SELECT mode, condition, record FROM unnest('{5,5,15,16,16}'::int[]) mode, dbget('s', 'd', mode);

-- -430, -446, -433, -259, -438
SELECT condition FROM dbfind('s', 'd', 'name', 'A', op => '<>')
UNION ALL SELECT condition FROM dbfind('s', 'd', 'name', 'A', 4, '<', 'B')
UNION ALL SELECT condition FROM dbfind('s', 'd', 'name', 'A', op => '[]')
UNION ALL SELECT condition FROM dbfind('s', 'd', 'by-name', 'A', 12)
UNION ALL SELECT condition FROM dbfind('s', 'd', 99, 'A', 4);
\set SHOW_CONTEXT never
SELECT chain(NULL::s.d, 'at', 'x');
SELECT chain(NULL::int, 'at', 'x');
SELECT count(*) FROM chain(NULL::s.d, 'name', NULL);
SELECT condition FROM dbschema('BEGIN DATA BASE P; PASSWORDS: ITEMS: K, X2; SETS: NAME: M, M; ENTRY: K(0); CAPACITY: 9; END.');
SELECT chain(NULL::p.m, 'k', 'x');
SELECT FROM purge('p');

-- None of it scans a table, although nothing has been analyzed.
BEGIN;
CREATE TEMP VIEW scans AS SELECT sum(seq_scan) AS scans FROM pg_stat_xact_user_tables
    WHERE schemaname = 's' AND relname <> '_root';
SELECT scans AS before FROM scans \gset
SELECT count FROM dbfind('s', 'd', 'name', 'A', op => '>');
SELECT count(*) FROM chain(NULL::s.d, 'n', 0, '<=');
SELECT count(*) FROM chain(NULL::s.d, 'by-at', 'x', 'PK');
SELECT scans - :before AS table_scans FROM scans;

-- SQL's own queries use a path's index.
SET LOCAL enable_seqscan = off;
SET LOCAL enable_bitmapscan = off;
EXPLAIN (COSTS OFF) SELECT * FROM s.d WHERE name = 'AB' ORDER BY _chain1;
ROLLBACK;
SELECT purge('s'), purge('g');
