-- The intrinsics
SELECT condition, class FROM dbopen('t', 'SECRET', 1);
BEGIN;
SELECT condition FROM dblock('t', 'DET', 'K', 2);
SELECT condition, record FROM dbput('t', 'DET', '{"k": 2, "d": "261227", "v": 4}');
SELECT condition FROM dbcontrol('t', 5);
SELECT condition, entry FROM dbupdate('t', 'DET', '{"d": "261228"}');
SELECT condition FROM dbdelete('t', 'DET');
SELECT dset, item, value FROM opens JOIN locks USING (base, pid) WHERE kind = 'dblock';
COMMIT;
SELECT condition FROM dbunlock('t');
SELECT condition, count FROM dbfind('t', 'DET', 'D', '26@');
SELECT condition, entry FROM dbget('t', 'DET', 5);
SELECT condition, count FROM dbfind('t', 'DET', 'BY-V', 1);
SELECT condition, count FROM dbfind('t', 'DET', 'W', 'wine', 12);
SELECT condition, entry FROM dbget('t', 'DET', 25);
SELECT condition, entry FROM dbget('t', 'M', 7, 2);
SELECT condition, info FROM dbinfo('t', 205, 'DET');
SELECT condition FROM dbclose('t');

-- A trigger and a row policy take them off the direct path.
CREATE TRIGGER same BEFORE UPDATE ON t.m FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
ALTER TABLE t.m ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON t.m USING (k > 1);
GRANT USAGE ON SCHEMA turboimage TO clerk;
SET ROLE clerk;
SELECT condition FROM dbopen('t', 'SECRET', 3);
SELECT condition, entry FROM dbget('t', 'M', 2);
SELECT condition, entry FROM dbupdate('t', 'M', '{"v": 22}');
SELECT condition FROM dbclose('t');
RESET ROLE;
DROP TRIGGER same ON t.m;
DROP POLICY few ON t.m;
ALTER TABLE t.m DISABLE ROW LEVEL SECURITY;
