# A commit that may have emptied an automatic master entry, while others are adding to its chain.
# test/tap/013_races.pl has every ending of two transactions.

setup
{
	SELECT condition FROM turboimage.dbschema('BEGIN DATA BASE DIARY;
		ITEMS: DAY, I2; NOTE, X2;
		SETS: NAME: DAYS, AUTOMATIC; ENTRY: DAY (1); CAPACITY: 9;
			NAME: NOTES, DETAIL; ENTRY: DAY (DAYS), NOTE; CAPACITY: 9;
		END.');
	INSERT INTO diary.notes VALUES (1, 'a');
	CREATE TABLE plain AS SELECT 0 AS n;
}
teardown
{
	SELECT FROM turboimage.purge('DIARY');
	DROP TABLE plain;
}

session a
setup { SET deadlock_timeout = '10ms'; BEGIN; }
step a_delete { DELETE FROM diary.notes WHERE note = 'a'; }
step a_plain { UPDATE plain SET n = 1; }
step a_commit { COMMIT; }
step check
{
	SELECT (SELECT count(*) FROM diary.days) AS days,
		(SELECT string_agg(note, '' ORDER BY note) FROM diary.notes) AS notes,
		(SELECT count(*) FROM turboimage.verify('DIARY')) AS problems;
}

session b
setup { SET deadlock_timeout = '1h'; BEGIN; SAVEPOINT s; }
step b_add { INSERT INTO diary.notes VALUES (1, 'b'); }
step b_delete { DELETE FROM diary.notes WHERE note = 'b'; }
step b_plain { UPDATE plain SET n = 2; }
step b_rollback_to { ROLLBACK TO s; }
step b_commit { COMMIT; }

session c
setup { BEGIN; }
step c_add { INSERT INTO diary.notes VALUES (1, 'c'); }
step c_commit { COMMIT; }
step c_rollback { ROLLBACK; }

# One committed detail settles it, though another writer is still at work.
permutation b_add c_add a_delete a_commit b_commit c_rollback check

# Otherwise it waits for each, and then deletes the entry.
permutation b_add c_add a_delete a_commit b_rollback_to c_rollback b_commit check
permutation b_add a_delete a_commit b_delete b_commit c_commit check

# If the other waits for this transaction in turn, that is a deadlock, and no entry is left over.
permutation b_add a_delete a_plain b_plain(a_commit) a_commit(*) b_commit c_commit check
