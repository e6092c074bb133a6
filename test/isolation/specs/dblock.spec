# dblock() beside SQL's own locks.

setup
{
	SELECT condition FROM turboimage.dbschema('BEGIN DATA BASE SHOP;
		ITEMS: PART, I2; STOCK, I2;
		SETS: NAME: PARTS, MANUAL; ENTRY: PART (1), STOCK; CAPACITY: 9;
			NAME: MOVES, DETAIL; ENTRY: PART (PARTS); CAPACITY: 9;
		END.');
	INSERT INTO shop.parts VALUES (1, 0), (2, 0);
	CREATE TABLE plain AS SELECT 0 AS n;
}
teardown
{
	SELECT FROM turboimage.purge('SHOP');
	DROP TABLE plain;
}

session a
step a_lock1 { SELECT condition FROM turboimage.dblock('SHOP', 'PARTS', 'PART', 1); }
step a_lock2 { SELECT condition FROM turboimage.dblock('SHOP', 'PARTS', 'PART', 2); }
step a_lock_moves { SELECT condition FROM turboimage.dblock('SHOP', 'MOVES'); }
step a_unlock { SELECT condition FROM turboimage.dbunlock('SHOP'); }
step a_begin { BEGIN; }
step a_plain { UPDATE plain SET n = n + 1 RETURNING n; }
step a_write1 { UPDATE shop.parts SET stock = 10 WHERE part = 1; }
step a_read { SELECT part, stock FROM shop.parts ORDER BY 1; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { SET deadlock_timeout = '1h'; }
step b_begin { BEGIN; }
step b_repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_lock2 { SELECT condition FROM turboimage.dblock('SHOP', 'PARTS', 'PART', 2); }
step b_unlock { SELECT condition FROM turboimage.dbunlock('SHOP'); }
step b_plain { UPDATE plain SET n = n + 10 RETURNING n; }
step b_write1 { UPDATE shop.parts SET stock = stock + 1 WHERE part = 1 RETURNING stock; }
step b_write2 { UPDATE shop.parts SET stock = stock + 1 WHERE part = 2 RETURNING stock; }
step b_nowait { SELECT part FROM shop.parts FOR UPDATE NOWAIT; }
step b_skip { SELECT part FROM shop.parts FOR UPDATE SKIP LOCKED; }
step b_share { SELECT part FROM shop.parts ORDER BY 1 FOR SHARE; }
step b_detail { INSERT INTO shop.moves VALUES (1); }
step b_dbput
{
	SELECT o.condition AS open, p.condition AS put, c.condition AS close
	FROM turboimage.dbopen('SHOP', mode => 4) AS o,
		turboimage.dbput('SHOP', 'MOVES', jsonb_build_object('part', 1 + o.condition)) AS p,
		turboimage.dbclose('SHOP', mode => 1 + p.condition) AS c;
}
step b_load
{
	CREATE TEMPORARY TABLE staged AS
	SELECT 1::bigint AS line, '\x00000001'::bytea AS entry, NULL::integer AS record, NULL::bytea AS chains;
	SELECT count(*) AS rejected FROM turboimage.load('SHOP', 'MOVES', 'staged');
}
step b_savepoint { SAVEPOINT s; }
step b_rollback_to { ROLLBACK TO s; }
step b_timeout { SET LOCAL lock_timeout = '10ms'; }
step b_commit { COMMIT; }

session c
step c_lock_parts { SELECT condition FROM turboimage.dblock('SHOP', 'PARTS'); }
step c_unlock { SELECT condition FROM turboimage.dbunlock('SHOP'); }
step c_locks { SELECT kind, dset, value, granted FROM turboimage.locks; }

# A write waits, and builds on the holder's; under a fixed snapshot it fails instead.
permutation a_lock1 b_write2 b_write1 c_locks a_write1 a_unlock
permutation a_lock1 b_repeatable b_write1 a_write1 a_unlock b_commit

# NOWAIT, SKIP LOCKED and lock_timeout apply.  FOR SHARE and a detail's foreign key do not wait.
permutation a_lock1 b_nowait b_skip b_share b_detail b_begin b_timeout b_write1(*) b_commit c_locks a_unlock

# dbput() and load() are SQL writes.
permutation a_lock_moves b_dbput a_unlock
permutation a_lock_moves b_load a_unlock

# A lock outlasts a rollback.  A write is announced until its own savepoint is rolled back.
permutation a_begin a_lock1 a_rollback b_write1 a_unlock
permutation b_begin b_write1 b_savepoint b_write2 a_lock2 b_rollback_to a_lock1 b_commit a_read a_unlock

# A new transaction does not pass a waiting lock, nor a lock a waiting write.
permutation a_lock1 c_lock_parts b_write2 a_unlock c_unlock
permutation a_lock1 b_write1 c_lock_parts(b_write1) a_unlock c_unlock

# A cycle through a row lock gives 26, and the transaction goes on.
permutation b_lock2 a_begin a_plain b_plain a_lock2(*) a_commit b_unlock a_unlock

# A write passes a waiting lock when a row lock would make that a deadlock.
permutation a_lock1 c_lock_parts b_begin b_plain a_plain b_write2(*) b_commit a_unlock c_unlock

# A write that closes a cycle of locks fails.
permutation b_begin b_write2 a_lock1 a_lock2 b_write1 b_commit a_unlock
