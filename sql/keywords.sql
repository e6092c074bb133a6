\i sql/include/setup.sql
-- Keyword search from SQL.
SET search_path = turboimage;
SET bytea_output = escape;
SELECT condition FROM dbschema($$BEGIN DATA BASE KW;
<< turboimage: base excluded_words=THE,OF >>
PASSWORDS: 1 CLERK;
ITEMS: ID, I2; NAME, X24; STREET, X20; CITY, X12 (2/); TAG, X8; NOTES, 2X12; CODE, X8;
SETS: NAME: TAGS, A; ENTRY: TAG(1); CAPACITY: 9;
NAME: PEOPLE, M; ENTRY: ID(1), NAME, STREET, CITY, CODE; CAPACITY: 9;
NAME: CALLS, D; ENTRY: ID(PEOPLE), TAG(TAGS), NOTES; CAPACITY: 9;
<< turboimage: field PEOPLE.NAME keywords=on >>
<< turboimage: field PEOPLE.STREET keywords=on group=1 >>
<< turboimage: field PEOPLE.CITY keywords=on group=1 >>
<< turboimage: field PEOPLE.CODE keywords=on split=off case_sensitive=on word_length=4 >>
<< turboimage: field TAGS.TAG keywords=on >>
<< turboimage: field CALLS.TAG keywords=on >>
<< turboimage: field CALLS.NOTES keywords=on exclude=off >>
END.$$);
INSERT INTO kw.people VALUES (1, 'Ann Miller', '12 Elm Street', 'Dayton', 'ab cd'),
    (2, 'Bob Müller', '4 Dayton Road', 'Akron', 'AB'), (3, 'The Mill of Cork', 'Elm Row', 'Cork', 'ab'),
    (4, 'Pat O''Hara-Mills', '1,500 Oak Lane', 'Dayton', ''), (5, '', '', '', '');
INSERT INTO kw.calls VALUES (1, 'LATE FEE', '{"the bill", "is late"}'), (2, 'FEE', '{"abcdefghijkl", "mn"}');
SELECT dset, name, segments, index_name FROM indexes WHERE base = 'KW';
SELECT keywords('latin1', 5, false, true, 'OF', 'Tour of Zürich', '{a-b,NULL}'::text[], NULL::text);
SELECT keywords('latin1', 5, false, true, '', 1);

-- The records that a search finds; in PEOPLE they are the IDs.
CREATE FUNCTION pg_temp.found(item text, expression text) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(_record::text, ' ') FROM chain(NULL::kw.people, item, expression, 'keywords') $$;
SELECT item, expression, wanted, condition, count, pg_temp.found(item, expression)
  FROM (VALUES ('name', 'miller', '1'), ('name', 'MÜLLER;OR ANN', '2'), ('name', 'mill@', '1 3 4'),
               ('name', 'm?ller', '1 2'), ('name', 'o''hara-mills', '4'), ('name', 'hara', '4'),
               ('name', 'the mill', '3'), ('name', 'the', NULL), ('name', 'th@', NULL),
               ('name', 'not mill@', '2 5'), ('name', 'a:bob', '1 2'), ('name', '>ann <cork', '2'),
               ('street', 'elm dayton', '1'), ('city', 'dayton,-elm', '2 4'), ('city', '1,500', '4'),
               ('city', '(elm or oak) and not ##', '3 4'), ('code', 'ab', '3'),
               ('code', '"ab cx"', '1'), ('code', 'ab@', '1 3')) v (item, expression, wanted),
       dbfind('kw', 'people', item, expression, 12)
 WHERE pg_temp.found(item, expression) IS DISTINCT FROM wanted
    OR condition <> CASE WHEN wanted IS NULL THEN 17 ELSE 0 END
    OR count <> cardinality(string_to_array(wanted, ' '));
SELECT id FROM chain(NULL::kw.people, 'name', '@', 'keywords', max_entries => 2, backward => true);

-- Sub-items do not run together.  Mode 1 is the chain's where there is one.
SELECT dset, item, argument, mode, condition, count
  FROM (VALUES ('calls', 'notes', 'the late', 1), ('calls', 'notes', 'mn', 21),
               ('calls', 'tag', 'FEE', 1), ('calls', 'tag', 'FEE', 12), ('tags', 'tag', 'FEE', 1),
               ('calls', 'id', '1', 12), ('calls', 'notes', 'mn', 23)) v (dset, item, argument, mode),
       dbfind('kw', dset, item, argument, mode);
SELECT count FROM dbfind('kw', 'calls', 'tag', 'FEE', 21, 'keywords');

-- Refinement across fields: 3, 2, 1, then nothing, which keeps the 1; undo gives that, but only once.
SELECT argument, condition, count
  FROM (VALUES ('name', 'and x', 12), ('name', 'mill@', 12), ('city', 'AND dayton', 12),
               ('name', 'AND NOT pat', 12), ('name', 'AND bob', 12), ('name', '', 13), ('name', '', 13),
               ('name', 'OR bob', 12), ('name', 'OR cork', 12), ('name', '', 13)) v (item, argument, mode),
       dbfind('kw', 'people', item, argument, mode);

-- Modes 25 and 26 keep their place through other reads.
SELECT mode, condition, record
  FROM unnest('{5,3,2,2,2,25,25,26,6}'::int[]) mode, dbget('kw', 'people', mode);
SELECT condition FROM dbget('kw', 'calls', 25);

-- A result passes over what has gone or no longer matches, and gains nothing: only 3 is left.
SELECT count FROM dbfind('kw', 'people', 'name', 'mill@', 12);
BEGIN;
UPDATE kw.people SET name = 'Ann Smith' WHERE id = 1;
UPDATE kw.people SET city = 'Cobh' WHERE id = 3;
DELETE FROM kw.people WHERE id = 4;
INSERT INTO kw.people (id, name) VALUES (4, 'Stranger'), (6, 'Millie');
SELECT condition, record FROM unnest('{5,5}'::int[]) mode, dbget('kw', 'people', mode);
SELECT count FROM dbfind('kw', 'people', 'name', 'OR bob', 12);
SELECT count FROM dbfind('kw', 'people', 'name', 'stranger', 12);
ROLLBACK;
SELECT condition FROM dbget('kw', 'people');
BEGIN;
SELECT count FROM unnest('{pat,bob}'::text[]) argument, dbfind('kw', 'people', 'name', argument, 12);
DELETE FROM kw.people WHERE id = 4;
SELECT condition, message FROM dbfind('kw', 'people', 'name', '', 13);
ROLLBACK;

-- Faults
SELECT condition, message
  FROM unnest(ARRAY['(ann or', 'smith!', repeat('x', 2049), repeat('x', 20000)]) argument,
       dbfind('kw', 'people', 'name', argument, 12);
SELECT condition FROM dbfind('kw', 'people', 'name', 'ann', 12, '>');
SELECT pg_temp.found('name', 'ann)');
SELECT pg_temp.found('name', 'or ann');

SELECT info FROM dbinfo('kw', 832, 'calls');
SELECT jsonb_pretty(info) FROM dbinfo('kw', 833, 'people,city');
SELECT info FROM dbinfo('kw', 834, 'people,city');

-- A search needs every field of its group, both by class and by privilege, and so does its result.
SELECT class FROM dbopen('kw', 'CLERK');
SELECT item, condition FROM unnest('{name,street}'::text[]) item, dbfind('kw', 'people', item, '@', 12);
SELECT condition FROM dbclose('kw');
CREATE ROLE regress_searcher;
GRANT USAGE ON SCHEMA kw TO regress_searcher;
GRANT SELECT (_record, id, tag) ON kw.calls TO regress_searcher;
GRANT SELECT (_record, id, name) ON kw.people TO regress_searcher;
SELECT count FROM dbfind('kw', 'calls', 'notes', 'bill', 12);
SET ROLE regress_searcher;
SELECT record FROM dbget('kw', 'calls', list => 'id');
SELECT count FROM dbfind('kw', 'calls', 'tag', 'AND fee', 12);
SELECT count FROM dbfind('kw', 'calls', 'notes', 'bill', 12);
SELECT id FROM chain(NULL::kw.calls, 'notes', 'bill', 'keywords');
RESET ROLE;

-- Row policies: 2 of the 3, and then one fewer.
ALTER TABLE kw.people ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_people ON kw.people USING (id <> 3);
SET ROLE regress_searcher;
SELECT count FROM dbfind('kw', 'people', 'name', 'mill@', 12);
RESET ROLE;
ALTER POLICY some_people ON kw.people USING (id <> 1);
SET ROLE regress_searcher;
SELECT record FROM dbget('kw', 'people', list => 'id');
RESET ROLE;

-- The count is exact when the bitmap is lossy, and whatever GIN is told.
ALTER TABLE kw.people SET (fillfactor = 10);
INSERT INTO kw.people (id, name, code)
    SELECT n, rpad('w' || n % 7 || ' v' || n % 10, 24, '.'), 'unmoved' FROM generate_series(71, 14070) n;
UPDATE kw.people SET code = 'moved' WHERE id % 100 = 0;
SET work_mem = '64kB';
SET gin_fuzzy_search_limit = 10;
SELECT pg_relation_size('kw.people') / 8192 > 1200 AS too_large_for_the_bitmap;
SELECT count FROM unnest('{w3, w3 v@, v@ -w3, w# v0}'::text[]) argument, dbfind('kw', 'people', 'name', argument, 12);
RESET work_mem;

-- A result outlives a rewrite of the table.
SELECT count FROM dbfind('kw', 'people', 'name', 'w0 v0', 12);
DELETE FROM kw.people WHERE id BETWEEN 71 AND 14000;
VACUUM FULL kw.people;
SELECT entry->'id' AS id, condition FROM unnest('{5,5}'::int[]) mode, dbget('kw', 'people', mode);

SELECT count(*) AS findings FROM verify('kw');
SELECT purge('kw');
DROP ROLE regress_searcher;
