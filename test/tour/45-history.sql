-- History and undo
SELECT set_option('t', 'history', 'on');
DELETE FROM t.det;
SELECT count(*) FROM history('t', key => 1);
SELECT count(*) FROM history_summary('t');
SELECT dset, restored FROM undo('t', first_change => 1, apply => true);
SELECT forget_history('t', 'infinity');
