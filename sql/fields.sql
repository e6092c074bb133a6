\i sql/include/setup.sql
\set VERBOSITY terse
SET search_path = turboimage, public;
\set schema 'BEGIN DATA BASE F; ITEMS: K, P4; N, I2; ZS, 2Z2; A, X4; B, X6; R, E2; SETS: NAME: S, MANUAL; ENTRY: K(0), N, ZS, A, B, R; CAPACITY: 9; END.'
SELECT condition FROM dbschema(:'schema');

-- Entries whose columns cannot show their bytes: a blank key, other signs, junk, NULs and a NaN.
CREATE TEMP TABLE staged (line bigint, entry bytea, record integer, chains bytea);
INSERT INTO staged VALUES
    (1, '\x2020 00000001 3142 7878 41002000 c5123d004100 7fc00001'),
    (2, '\x001f ffffffff 2020 3031 00000000 202020202020 3f800000'),
    (3, '\x002d 00000000 3132 334a 41424344 414243444546 00000000');
SELECT * FROM load('f', 'S', 'staged');
SELECT item, item_layout(base, dset, item) FROM fields WHERE base = 'F' ORDER BY position;
SELECT count(*) AS exact FROM f.s JOIN staged ON entry = item_bytes(k, _bytes, 'P4')
    || item_bytes(n, _bytes, 'I2') || item_bytes(zs, _bytes, 'P4 I2 2Z2')
    || item_bytes(a, _bytes, 'P4 I2 2Z2 X4') || item_bytes(b, _bytes, 'P4 I2 2Z2 X4 X6')
    || item_bytes(r, _bytes, 'P4 I2 2Z2 X4 X6 E2');
SELECT item_bytes(a, _bytes, 'P4 I2 2Z2 X4') IS NULL AS no_row FROM (SELECT) AS one LEFT JOIN f.s ON false;

-- No row: each field reads as it should, and writing its value gives the bytes back.
SELECT * FROM (VALUES
        ('\x12345d'::bytea, 'P6 decimals=2', '-123.45'), ('\x5f', 'p2 sign=unsigned', '5'),
        ('\xfffe', 'I1', '-2'), ('\xfffe', 'K', '65534'), ('\x0100', 'I1 order=little', '1'),
        ('\x80', 'I1 width=1', '-128'), ('\xff', 'K1 width=1', '255'),
        ('\x00000064', 'J2 decimals=3', '0.100'), ('12C', 'Z3 sign=signed', '123'),
        ('12s', 'Z3 sign=ascii', '-123'), ('007', 'Z3 sign=none', '7'),
        ('\xc0200000', 'E2', '-2.5'), ('\x000000000000f03f', 'E4 order=little', '1'),
        ('\x012c', 'P4 decimals=4', '0.0012'), ('12', 'Z2 sign=none decimals=20', '0.00000000000000000012'),
        ('\xffffffff', 'E2', NULL), ('12C', 'Z3 sign=none', NULL), ('\x1220', 'P4', NULL), ('  ', 'Z2', NULL))
    AS c(bytes, type, value)
    WHERE number_at('<' || bytes || '>', 2, type)::text IS DISTINCT FROM value
        OR with_number('<' || lpad('', length(bytes), 'x')::bytea || '>', 2, type, value::numeric)
            <> '<' || bytes || '>';
SELECT text_at('\x41c5002000'::bytea, 2, 'X4') AS roman8, text_at('\xc5'::bytea, 1, 'U1 charset=latin1') AS latin1,
    with_text('\x00000000', 2, 'X2 charset=latin1', 'é');

-- A column reads as its bytes do, past its trimmed end too.
SELECT n, text_at(b, 1, 'X1'), number_at(b, 2, 'P4 decimals=1'), text_at(b, 4, 'X1') AS nul,
    text_at(b, 5, 'X2') AS tail, number_at(b, 6, 'Z1') FROM f.s ORDER BY n;

-- An update changes one field alone, even if only from a NUL to a blank.
UPDATE f.s SET b = as_text(with_number(item_bytes(b, _bytes, 'P4 I2 2Z2 X4 X6'), 2, 'P4', 7), 'roman8')
    WHERE n = 1 RETURNING item_bytes(b, _bytes, 'P4 I2 2Z2 X4 X6');
UPDATE f.s SET b = as_text(with_text(item_bytes(b, _bytes, 'P4 I2 2Z2 X4 X6'), 6, 'X1', ' '), 'roman8')
    WHERE n = 1;
SELECT entry FROM unload('f', 'S') JOIN f.s ON record = _record WHERE n = 1;

-- Refusals
SELECT number_at('\x00'::bytea, 1, 'I1');
SELECT number_at('\x0000'::bytea, 0, 'I1');
SELECT text_at('ab', 2147483647, 'X2');
SELECT number_at(b, 1, 'I1') FROM f.s;
SELECT number_at('\x0000'::bytea, 1, 'X2');
SELECT number_at('\x0000'::bytea, 1, 'P3');
SELECT number_at('\x00000000'::bytea, 1, 'R2');
SELECT number_at('\x0000'::bytea, 1, 'P4 order=little');
SELECT number_at('\x0000'::bytea, 1, 'P4 places=2');
SELECT number_at('\x0000'::bytea, 1, '');
SELECT number_at('\x0000'::bytea, 1, repeat('I', 3000));
SELECT with_number('\x0000', 1, 'P4', 1000);
SELECT with_number('\x0000', 1, 'P4 decimals=1', 1.25);
SELECT with_number('\x0000', 1, 'Z2 sign=none', -1);
SELECT with_text('\x0000', 1, 'X2', 'abc');
SELECT as_text('\x00', 'ebcdic');
SELECT item_layout('f', 'S', 'NONE');
SELECT item_bytes(1, NULL, 'X2');
SELECT item_bytes('a'::text, '\x000041', 'X2');

-- The planner knows when the constants do not fit the column.
\set VERBOSITY default
SELECT item_bytes(a, _bytes, 'X4') FROM f.s;
SELECT item_bytes(a, NULL, 'P4 I2 2Z2 X4') FROM f.s;
SELECT number_at(a, 1, 'P4 charset=latin1') FROM f.s;
\set VERBOSITY terse

-- It refuses no sound call: not beneath an EXISTS, nor where a parallel worker plans it.
CREATE TEMP TABLE copied AS SELECT k, n, zs, b, a, _bytes FROM f.s;
SELECT n, EXISTS (SELECT FROM copied WHERE item_bytes(a, _bytes, 'P4 I2 2Z2 X4') = convert_to(s.a, 'UTF8'))
    FROM f.s ORDER BY n;
CREATE FUNCTION public.first_bytes(integer) RETURNS bytea STABLE PARALLEL SAFE
    RETURN (SELECT item_bytes(a, _bytes, 'P4 I2 2Z2 X4') FROM f.s WHERE n = $1);
BEGIN;
SELECT count(set_config(name, '0', true)) FROM unnest(ARRAY['parallel_setup_cost', 'parallel_tuple_cost',
    'min_parallel_table_scan_size', 'parallel_leader_participation']) AS name;
SELECT first_bytes(n) FROM f.s WHERE first_bytes(n) = 'ABCD';
COMMIT;
DROP FUNCTION first_bytes;

-- A restructuring names each object whose constants it would outdate, however far it is from the table.
CREATE VIEW public.by_bytes AS SELECT n, number_at(item_bytes(b, _bytes, 'P4 I2 2Z2 X4 X6'), 5, 'I1') FROM f.s;
CREATE VIEW public.by_text AS SELECT number_at(b, 2, 'P4') FROM f.s;
CREATE VIEW public.middle AS SELECT b AS renamed, _bytes FROM f.s;
CREATE VIEW public.above AS SELECT item_bytes(renamed, _bytes, 'P4 I2 2Z2 X4 X6') FROM middle;
CREATE FUNCTION public.wrapper(text, bytea) RETURNS bytea IMMUTABLE RETURN item_bytes($1, $2, 'P4 I2 2Z2 X4 X6');
CREATE INDEX by_wrapper ON f.s (wrapper(b, _bytes));
CREATE INDEX by_scale ON f.s (number_at(item_bytes(n, _bytes, 'I2'), 1, 'I2 decimals=2'));
CREATE FUNCTION pg_temp.obstacles(text) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(substring(description FROM '(\w+) reads fields'), ' ' ORDER BY step)
    FROM restructure('f', $1) WHERE kind = 'obstacle' $$;
SELECT change, pg_temp.obstacles(replace(:'schema', old, new)) FROM (VALUES
    ('a new last field', 'R, E2; SETS: NAME: S, MANUAL; ENTRY: K(0), N, ZS, A, B, R',
        'R, E2; L, X2; SETS: NAME: S, MANUAL; ENTRY: K(0), N, ZS, A, B, R, L'),
    ('a later item grows', 'R, E2', 'R, E4'),
    ('an earlier item grows', 'A, X4', 'A, X8'),
    ('the item moves', 'A, B, R', 'B, A, R'),
    ('the item grows', 'B, X6', 'B, X8'),
    ('another character set', 'END.', 'END. << turboimage: base charset=latin1 >>'),
    ('decimals', 'END.', 'END. << turboimage: item N decimals=2 >>')) AS c(change, old, new);

-- What is no obstacle still reads the same, and an old text is refused after the change.
DROP VIEW by_bytes, above;
DROP INDEX f.by_wrapper;
SELECT bool_or(stops) FROM restructure('f', replace(:'schema', 'A, B, R', 'B, A, R'), apply => true);
SELECT * FROM by_text WHERE number_at IS NOT NULL;
SELECT wrapper(b, _bytes) FROM f.s;
SELECT item_bytes(a, _bytes, item_layout('f', 'S', 'a')) FROM f.s WHERE n = 1;

SET client_min_messages = warning;
SELECT purge('f');
DROP FUNCTION wrapper;
