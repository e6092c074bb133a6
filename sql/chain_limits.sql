\i sql/include/setup.sql
SELECT condition FROM turboimage.dbschema('BEGIN DATA BASE LONG; ITEMS: K, I2; N, I2; SETS:
    NAME: KEYS, A/INDEXED; ENTRY: K(1); CAPACITY: 10; NAME: ROWS, D; ENTRY: K(KEYS), N; CAPACITY: 10; END.');
INSERT INTO long.rows SELECT 1 + n / 1001, n FROM generate_series(1, 1002) AS n;

SELECT array_agg(n) FROM turboimage.chain(NULL::long.rows, 'K', 1, max_entries => 3);
SELECT array_agg(n) FROM turboimage.chain(NULL::long.rows, 'K', 2, backward => true);
SELECT array_agg(n) FROM turboimage.chain(NULL::long.rows, 'K', 1, '>=', NULL, 4, true);
SELECT count(*) FROM turboimage.chain(NULL::long.rows, 'K', 1, max_entries => 0);
SELECT count(*) FROM turboimage.chain(NULL::long.rows, 'K', 1, max_entries => -1);

-- The item can be a number or any kind of text.
SELECT count(*) FROM turboimage.chain(NULL::long.rows, 1, 2) AS a,
    turboimage.chain(NULL::long.rows, 'K'::varchar, 2) AS b, turboimage.chain(NULL::long.rows, 'K'::name, 2) AS c,
    turboimage.chain(NULL::long.rows, 'K'::turboimage.argument, 2) AS d;

-- How many entries a query reads.
CREATE FUNCTION pg_temp.reads(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    path regclass := (SELECT index_name FROM turboimage.paths WHERE base = 'LONG');
    before bigint := pg_stat_get_xact_tuples_fetched(path);
BEGIN
    EXECUTE query;
    RETURN pg_stat_get_xact_tuples_fetched(path) - before;
END $$;
SELECT pg_temp.reads(query) FROM (VALUES
    ($$SELECT * FROM turboimage.chain(NULL::long.rows, 'K', 1)$$),
    ($$SELECT * FROM turboimage.chain(NULL::long.rows, 'K', 1) LIMIT 10$$),
    ($$SELECT * FROM turboimage.chain(NULL::long.rows, 1, 1) LIMIT 10$$),
    ($$SELECT turboimage.chain(NULL::long.rows, 'K', 1) LIMIT 10$$),
    ($$SELECT * FROM turboimage.chain(NULL::long.rows, 'K', 1, max_entries => 10) ORDER BY n$$),
    ($$SELECT * FROM long.keys AS m, LATERAL (SELECT * FROM turboimage.chain(NULL::long.rows, 'K', m.k) LIMIT 1) AS c$$)
) AS q(query);

-- A cursor keeps its snapshot, and survives an error beside it.
BEGIN;
DECLARE c CURSOR FOR SELECT n FROM turboimage.chain(NULL::long.rows, 'K', 2);
FETCH c;
DELETE FROM long.rows WHERE k = 2;
SAVEPOINT s;
SELECT 1 / (n - 2) FROM turboimage.chain(NULL::long.rows, 'K', 1);
ROLLBACK TO s;
FETCH ALL c;
DECLARE unfinished CURSOR FOR SELECT n FROM turboimage.chain(NULL::long.rows, 'K', 1);
FETCH unfinished;
COMMIT;

SELECT turboimage.purge('long');

-- A role's grants give it no user class, and the error says so.
SELECT condition FROM turboimage.dbschema('BEGIN DATA BASE CLASSY; PASSWORDS: 10 READER; ITEMS: K, X2;
SETS: NAME: A, AUTOMATIC (10/); ENTRY: K(1); CAPACITY: 9; NAME: D, DETAIL (10/); ENTRY: K(A); CAPACITY: 9; END.');
INSERT INTO classy.d VALUES ('A');
CREATE ROLE regress_classless;
SELECT turboimage.grant_class('classy', 10, 'regress_classless');
SET ROLE regress_classless;
SELECT k FROM turboimage.chain(NULL::classy.d, 'K', 'A');
SELECT class FROM turboimage.dbopen('classy', 'READER');
SELECT k FROM turboimage.chain(NULL::classy.d, 'K', 'A');
SELECT condition FROM turboimage.dbclose('classy');
RESET ROLE;
SELECT turboimage.purge('classy');
DROP ROLE regress_classless;
