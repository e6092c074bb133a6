\i sql/include/setup.sql
-- Every type has its best reading in SQL, and no byte is lost.
SET search_path = turboimage;
\pset null -
SELECT condition FROM dbschema($$
BEGIN DATA BASE B; PASSWORDS:
ITEMS: T, X4; P, P4; Z, Z2; R, R2; K, K1; WIDE, I3; HUGE, K4; PAIR, 2P4; ODD, R1; CENTS, I1;
SETS:
NAME: D, DETAIL; ENTRY: T, P, Z, R, K, WIDE, HUGE, PAIR, ODD, CENTS; CAPACITY: 9;
NAME: TEXTS, MANUAL; ENTRY: T(0); CAPACITY: 9;
NAME: NUMBERS, MANUAL; ENTRY: P(0); CAPACITY: 9;
END.$$, options => '{"items": {"CENTS": {"decimals": 2}}}');
CREATE TEMP TABLE staged (line bigint, entry bytea, record int, chains bytea);
CREATE FUNCTION pg_temp.hex(text) RETURNS bytea LANGUAGE sql
    RETURN decode(replace($1, ' ', ''), 'hex');

INSERT INTO staged (line, entry) VALUES
    -- T        P    Z    R        K    WIDE         HUGE             PAIR     ODD  CENTS
    (1, pg_temp.hex('41cc2020 123d 314b 3fc00000 ffff fffffffffffe ffffffffffffffff 001c002d 0102 07cb')),
    (2, pg_temp.hex('41004200 123f 3172 7fc00001 0000 000000000000 0000000000000000 001f2020 0000 ffff')),
    (3, pg_temp.hex('00000000 0000 2020 80000000 0000 000000000000 0000000000000000 000dabcd 0000 0000'));
SELECT * FROM load('b', 'd', 'staged');
SELECT t, p, z, r, k, wide, huge, pair, odd, cents, _bytes IS NULL AS clean FROM b.d ORDER BY _record;
SELECT u.record, u.entry = s.entry AS same FROM unload('b', 'd') u JOIN staged s ON line = u.record;
SELECT entry = to_jsonb(d) - '{_record,_bytes}'::text[] AS entry_is_the_row
  FROM b.d, dbget('b', 'd', 4, _record);

-- An update keeps the bytes of every element that it leaves alone.
UPDATE b.d SET k = 1, pair[1] = 7, t = t;
SELECT u.record, u.entry = overlay(overlay(s.entry PLACING '\x0001' FROM 13) PLACING '\x007c' FROM 29)
       AS as_expected
  FROM unload('b', 'd') u JOIN staged s ON line = u.record;

-- Once SQL has given each a new value, the row is clean.
UPDATE b.d SET t = 'x  ', p = 5, z = -5, r = 1, pair = '{1,2}' WHERE _record = 2
    RETURNING length(t), _bytes;
SELECT substr(entry, 1, 8) FROM unload('b', 'd') WHERE record = 2;

-- What an item cannot hold
\set VERBOSITY terse
INSERT INTO b.d (t) VALUES ('12345');
INSERT INTO b.d (t) VALUES (U&'\4E2D');
INSERT INTO b.d (t) VALUES (NULL);
INSERT INTO b.d (p) VALUES (1000);
INSERT INTO b.d (p) VALUES (NULL);
INSERT INTO b.d (p) VALUES ('NaN');
INSERT INTO b.d (k) VALUES (65536);
INSERT INTO b.d (k) VALUES (-1);
INSERT INTO b.d (wide) VALUES (140737488355328);
INSERT INTO b.d (huge) VALUES (18446744073709551616);
INSERT INTO b.d (pair) VALUES ('{1}');
INSERT INTO b.d (pair) VALUES ('{1,NULL}');
INSERT INTO b.d (odd) VALUES ('\x01');
INSERT INTO b.d (cents) VALUES (327.68);
INSERT INTO b.d (_bytes) VALUES ('\x0001');
INSERT INTO b.d (_bytes) VALUES ('\x7fff0000');
INSERT INTO b.numbers (p, _bytes) VALUES (0, '\x0000abcd');
\set VERBOSITY default

-- Text keys differ when their bytes do.  Decimal keys match by value, and blanks match zero.
TRUNCATE staged;
INSERT INTO staged (line, entry) VALUES (1, '\x41202020'), (2, '\x41000000'), (3, '\xff202020'),
    (4, '\x41202020');
SELECT * FROM load('b', 'texts', 'staged');
SELECT count(DISTINCT t) FROM b.texts;
TRUNCATE staged;
INSERT INTO staged (line, entry) VALUES (1, '\x002f'), (2, '\x002c'), (3, '\x2020'), (4, '\x000c'),
    (5, '\xabcd');
SELECT * FROM load('b', 'numbers', 'staged');
SELECT p, entry FROM b.numbers JOIN unload('b', 'numbers') ON record = _record ORDER BY p;
SELECT * FROM verify('b');
SELECT purge('b');
