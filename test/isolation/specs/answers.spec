# What a call or a trigger looks up outside the transaction's snapshot.

setup
{
	SELECT condition FROM turboimage.dbschema('BEGIN DATA BASE SHOP;
		ITEMS: ID, I2; TAG, X2; N, I2;
		SETS: NAME: IDS, MANUAL; ENTRY: ID (1), N; CAPACITY: 9;
			NAME: TAGS, AUTOMATIC; ENTRY: TAG (1); CAPACITY: 9;
			NAME: LINES, DETAIL; ENTRY: ID (IDS), TAG (TAGS); CAPACITY: 9;
		END.');
	INSERT INTO shop.ids VALUES (1, 0), (2, 0);
	CREATE TABLE seen (n int);
	CREATE TABLE notes (tag text COLLATE "C" REFERENCES shop.tags);
}
teardown
{
	DROP TABLE seen, notes;
	SELECT FROM turboimage.purge('SHOP');
}

session a
step a_open { SELECT condition FROM turboimage.dbopen('SHOP', ';', 4); }
step a_close { SELECT condition FROM turboimage.dbclose('SHOP'); }
step a_begin { BEGIN; }
step a_repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM seen; }
step a_serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT FROM seen; }
step a_put { SELECT condition FROM turboimage.dbput('SHOP', 'IDS', jsonb_build_object('id', 1)); }
step a_get { SELECT condition FROM turboimage.dbget('SHOP', 'IDS', 7, 1); }
step a_delete { SELECT condition FROM turboimage.dbdelete('SHOP', 'IDS'); }
step a_note { INSERT INTO seen VALUES (1); }
step a_truncate { TRUNCATE shop.lines; }
step a_ignore { INSERT INTO shop.ids VALUES (1, 1) ON CONFLICT DO NOTHING; }
step a_upsert { INSERT INTO shop.ids VALUES (1, 1) ON CONFLICT (id) DO UPDATE SET id = excluded.id, n = 1; }
step a_synonym { INSERT INTO shop.ids VALUES (10, 0) RETURNING _record; }
step a_place { INSERT INTO shop.lines (id, tag, _chain1, _chain2) VALUES (1, 'a', 70, 70); }
step a_commit { COMMIT; }
step check
{
	SELECT (SELECT count(*) FROM shop.ids) AS ids, (SELECT count(*) FROM shop.tags) AS tags,
		(SELECT count(*) FROM turboimage.verify('SHOP')) AS problems;
}

session b
step b_serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_begin { BEGIN; }
step b_delete { DELETE FROM shop.ids WHERE id = 1 AND NOT EXISTS (SELECT FROM seen); }
step b_add { INSERT INTO shop.lines VALUES (1, 'a'); }
step b_remove { DELETE FROM shop.lines WHERE NOT EXISTS (SELECT FROM seen); }
step b_ignore { INSERT INTO shop.ids VALUES (1, 2) ON CONFLICT DO NOTHING; }
step b_upsert { INSERT INTO shop.ids VALUES (1, 2) ON CONFLICT (id) DO UPDATE SET id = excluded.id, n = 2; }
step b_synonym { INSERT INTO shop.ids VALUES (19, 0) RETURNING _record; }
step b_place { INSERT INTO shop.lines (id, tag, _chain1, _chain2) VALUES (1, 'b', 70, 70); }
step b_commit { COMMIT; }

# Conditions 43 and 44 are reads: a has seen what b then deletes, and b has missed what a then adds.
permutation a_open a_serializable a_put b_serializable b_delete b_commit a_note a_commit a_close check
permutation a_open b_add a_serializable a_get a_delete b_serializable b_remove b_commit a_note a_commit a_close check

# A chain cannot be both empty and not in one snapshot.
permutation a_open a_repeatable a_get b_add a_delete a_commit a_close check

# An automatic entry that the snapshot lacks still goes with its last detail.
permutation a_repeatable b_add a_truncate a_commit check

# An upsert takes no lock that it would not take on a plain table.
permutation a_begin b_begin a_ignore b_ignore a_upsert b_upsert a_commit b_commit check
permutation a_begin a_ignore b_delete a_commit check

# A snapshot never has two entries with one number, and synonyms do not conflict.
permutation a_repeatable b_delete a_synonym a_commit check
permutation a_serializable b_serializable a_synonym b_synonym a_commit b_commit check

# A place in a chain is taken before it is committed.
permutation a_begin a_place b_place a_commit check
