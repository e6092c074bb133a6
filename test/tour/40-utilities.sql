-- The utilities
SELECT dropindex('t', 'A');
SELECT addindex('t', 'A');
SELECT rebuildindex('t', 'A');
CREATE TABLE public.staged AS SELECT record::bigint AS line, entry, record, chains FROM unload('t', 'DET', exact => true);
SELECT erase('t', 'DET');
SELECT * FROM load('t', 'DET', 'public.staged');
SELECT repack('t', 'DET');
CREATE VIEW public.amounts AS SELECT v FROM t.m;
SELECT count(*) > 0 FROM restructure('t', replace(:'schema', 'V, I2', 'V, I4'), apply => true);
SELECT k, v, w FROM chain(NULL::t.det, 'K', 1);
SELECT upgrade('t');
SELECT copy('t', 'U');
SELECT set_owner('u', 'clerk');
SELECT erase('u');
SELECT purge('u');
SELECT * FROM verify('t', repair => true);
