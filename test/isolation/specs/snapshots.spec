# A transaction beside maintenance, and beside writers that its snapshot does not show.

setup
{
	SELECT condition FROM turboimage.dbschema('BEGIN DATA BASE BOOK;
		ITEMS: ID, I2;
		SETS: NAME: IDS, MANUAL; ENTRY: ID (1); CAPACITY: 9;
			NAME: LINES, DETAIL; ENTRY: ID (IDS); CAPACITY: 9;
		END.');
	INSERT INTO book.ids VALUES (1);
	INSERT INTO book.lines VALUES (1);
}
teardown
{
	SELECT FROM turboimage.purge('BOOK');
}

session a
step a_earlier { UPDATE book.ids SET id = id; }
step a_begin { BEGIN; }
step a_serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_open { SELECT condition FROM turboimage.dbopen('BOOK', ';', 3); }
step a_close { SELECT condition FROM turboimage.dbclose('BOOK'); }
step a_get { SELECT condition FROM turboimage.dbget('BOOK', 'IDS', 7, 2); }
step a_put { SELECT condition FROM turboimage.dbput('BOOK', 'IDS', jsonb_build_object('id', 2)); }
step a_master { INSERT INTO book.ids VALUES (2); }
step a_delete { DELETE FROM book.lines; }
step a_undone { SAVEPOINT s; INSERT INTO book.lines VALUES (1); ROLLBACK TO s; }
step a_line { INSERT INTO book.lines VALUES (1); }
step a_drop_view { ALTER VIEW book.first SET (security_barrier); DROP VIEW book.second; }
step a_commit { COMMIT; }
step check
{
	SELECT (SELECT count(*) FROM book.ids) AS ids, (SELECT count(*) FROM book.lines) AS lines,
		(SELECT count(*) FROM turboimage.verify('BOOK')) AS problems;
}

session b
step b_reindex { REINDEX TABLE CONCURRENTLY book._counts; }
step b_master { INSERT INTO book.ids VALUES (2); }
step b_choose { INSERT INTO book.lines (id, _record) VALUES (1, 1); }
step b_truncate { TRUNCATE book.lines; }
step b_views { CREATE VIEW book.first AS TABLE book.ids; CREATE VIEW book.second AS TABLE book.ids; }
step b_widen
{
	SET LOCAL client_min_messages = warning;
	SELECT bool_or(stops) AS stopped
	FROM turboimage.restructure('BOOK', replace(turboimage.schema_text('BOOK'), 'I2', 'I4'), apply => true);
}
step b_view { SELECT pg_typeof(id) FROM book.first; DROP VIEW book.first; }

# The index of _counts is replaced before the transaction first uses it.
# A session's first write to a set would use it at once.
permutation a_earlier a_begin a_master b_reindex a_commit check

# A number is chosen while its entry is being deleted.
permutation a_begin a_delete b_choose a_commit check

# A key cannot be both absent and a duplicate in one snapshot; its own is a duplicate.
permutation a_open a_serializable a_get b_master a_put a_commit a_close check
permutation a_open a_serializable a_put a_put a_commit a_close check

# An insert that was rolled back keeps its lock on the sequence.
permutation a_begin a_undone b_truncate a_line a_commit check

# A view is dropped after a restructuring has found it.
permutation b_views a_begin a_drop_view b_widen a_commit b_view check
