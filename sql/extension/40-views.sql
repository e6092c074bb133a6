
-- The catalog views.  Each joins the bases' names to one base's rows, so that a condition on the
-- column "base" keeps the other bases from being read.

CREATE FUNCTION turboimage.list_bases() RETURNS TABLE (base text)
	AS 'MODULE_PATHNAME', 'turboimage_list_bases' LANGUAGE C STABLE ROWS 10;
COMMENT ON FUNCTION turboimage.list_bases() IS 'internal: the names of the bases';

CREATE FUNCTION turboimage.list_base(text)
	RETURNS TABLE (schema_name text, owner regrole, problem text, language text, options jsonb,
		password_classes integer[])
	AS 'MODULE_PATHNAME', 'turboimage_list_base' LANGUAGE C STABLE ROWS 1;
COMMENT ON FUNCTION turboimage.list_base(text) IS 'internal: the rows of the view bases';

CREATE VIEW turboimage.bases AS
	SELECT b.base, r.schema_name, r.owner, r.language, r.options, r.password_classes, r.problem
	FROM turboimage.list_bases() AS b, turboimage.list_base(b.base) AS r;
COMMENT ON VIEW turboimage.bases IS 'the bases whose schema the user may use';

CREATE FUNCTION turboimage.list_sets(text)
	RETURNS TABLE (number integer, name text, type text, table_name regclass, entries bigint,
		capacity integer, high_water integer, key_item text, indexed boolean, entry_size integer,
		options jsonb)
	AS 'MODULE_PATHNAME', 'turboimage_list_sets' LANGUAGE C STABLE ROWS 30;
COMMENT ON FUNCTION turboimage.list_sets(text) IS 'internal: the rows of the view sets';

CREATE VIEW turboimage.sets AS
	SELECT * FROM turboimage.list_bases() AS b, turboimage.list_sets(b.base) AS r;
COMMENT ON VIEW turboimage.sets IS 'data sets, their tables and how full they are';

CREATE FUNCTION turboimage.list_items(text)
	RETURNS TABLE (number integer, name text, type text, size integer, options jsonb)
	AS 'MODULE_PATHNAME', 'turboimage_list_items' LANGUAGE C STABLE ROWS 30;
COMMENT ON FUNCTION turboimage.list_items(text) IS 'internal: the rows of the view items';

CREATE VIEW turboimage.items AS
	SELECT * FROM turboimage.list_bases() AS b, turboimage.list_items(b.base) AS r;
COMMENT ON VIEW turboimage.items IS 'data items';

CREATE FUNCTION turboimage.list_fields(text)
	RETURNS TABLE (dset text, "position" integer, item text, type text, column_name text,
		column_type text, byte_offset integer, size integer)
	AS 'MODULE_PATHNAME', 'turboimage_list_fields' LANGUAGE C STABLE ROWS 30;
COMMENT ON FUNCTION turboimage.list_fields(text) IS 'internal: the rows of the view fields';

CREATE VIEW turboimage.fields AS
	SELECT * FROM turboimage.list_bases() AS b, turboimage.list_fields(b.base) AS r;
COMMENT ON VIEW turboimage.fields IS 'the items of each set, and their columns';

CREATE FUNCTION turboimage.list_paths(text)
	RETURNS TABLE (detail text, number integer, master text, search_item text, sort_item text,
		is_primary boolean, order_column text, index_name regclass)
	AS 'MODULE_PATHNAME', 'turboimage_list_paths' LANGUAGE C STABLE ROWS 30;
COMMENT ON FUNCTION turboimage.list_paths(text) IS 'internal: the rows of the view paths';

CREATE VIEW turboimage.paths AS
	SELECT * FROM turboimage.list_bases() AS b, turboimage.list_paths(b.base) AS r;
COMMENT ON VIEW turboimage.paths IS 'the paths from details to masters';

CREATE FUNCTION turboimage.list_indexes(text)
	RETURNS TABLE (dset text, kind text, name text, segments text[], index_name regclass,
		number integer)
	AS 'MODULE_PATHNAME', 'turboimage_list_indexes' LANGUAGE C STABLE ROWS 30;
COMMENT ON FUNCTION turboimage.list_indexes(text) IS 'internal: the rows of the view indexes';

CREATE VIEW turboimage.indexes AS
	SELECT * FROM turboimage.list_bases() AS b, turboimage.list_indexes(b.base) AS r;
COMMENT ON VIEW turboimage.indexes IS 'the B-trees of masters, and index items';

GRANT SELECT ON turboimage.bases, turboimage.sets, turboimage.items, turboimage.fields,
	turboimage.paths, turboimage.indexes TO PUBLIC;

CREATE FUNCTION turboimage.base_name(base text) RETURNS text
	AS 'MODULE_PATHNAME', 'turboimage_base_name' LANGUAGE C STABLE;
COMMENT ON FUNCTION turboimage.base_name(text) IS
	'internal: the name of a base as the views have it';

CREATE FUNCTION turboimage.show(base text) RETURNS jsonb
	LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
	SELECT jsonb_build_object(
		'base', b.base,
		'options', b.options,
		'sets', (SELECT coalesce(jsonb_agg(to_jsonb(v) - 'base'), '[]')
			FROM turboimage.sets AS v WHERE v.base = b.base),
		'items', (SELECT coalesce(jsonb_agg(to_jsonb(v) - 'base'), '[]')
			FROM turboimage.items AS v WHERE v.base = b.base),
		'paths', (SELECT coalesce(jsonb_agg(to_jsonb(v) - 'base'), '[]')
			FROM turboimage.paths AS v WHERE v.base = b.base),
		'indexes', (SELECT coalesce(jsonb_agg(to_jsonb(v) - 'base'), '[]')
			FROM turboimage.indexes AS v WHERE v.base = b.base),
		'users', (SELECT coalesce(jsonb_agg(to_jsonb(v) - 'base'), '[]')
			FROM turboimage.opens AS v WHERE v.base = b.base),
		'locks', (SELECT coalesce(jsonb_agg(to_jsonb(v) - 'base'), '[]')
			FROM turboimage.locks AS v WHERE v.base = b.base))
	FROM turboimage.base_name($1) AS given LEFT JOIN turboimage.bases AS b ON b.base = given
$$;
COMMENT ON FUNCTION turboimage.show(text) IS 'all that the views tell of one base';
