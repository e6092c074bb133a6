
-- Opens and locks

CREATE FUNCTION turboimage.preload() RETURNS boolean
	AS 'MODULE_PATHNAME', 'turboimage_preload' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION turboimage.preload() IS
	'internal: loads the extension while a statement on a set is planned';

CREATE FUNCTION turboimage.list_opens()
	RETURNS TABLE (base text, pid integer, process_id integer, role regrole, user_name text,
		mode integer, class integer, since timestamptz)
	AS 'MODULE_PATHNAME', 'turboimage_list_opens' LANGUAGE c;
COMMENT ON FUNCTION turboimage.list_opens() IS 'internal: the rows of the view opens';

CREATE VIEW turboimage.opens AS SELECT * FROM turboimage.list_opens();
COMMENT ON VIEW turboimage.opens IS 'each DBOPEN that is in force on this server';

CREATE FUNCTION turboimage.list_locks()
	RETURNS TABLE (base text, pid integer, process_id integer, kind text, dset text, item text,
		op text, value text, granted boolean, waiting_for integer[], since timestamptz)
	AS 'MODULE_PATHNAME', 'turboimage_list_locks' LANGUAGE c;
COMMENT ON FUNCTION turboimage.list_locks() IS 'internal: the rows of the view locks';

CREATE VIEW turboimage.locks AS SELECT * FROM turboimage.list_locks();
COMMENT ON VIEW turboimage.locks IS
	'DBLOCKs and uncommitted SQL writes, held or awaited, and who waits for whom';

GRANT SELECT ON turboimage.opens, turboimage.locks TO PUBLIC;
