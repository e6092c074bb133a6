
-- The catalog views.  Each joins the bases' names to one base's rows, so that a condition on the
-- column "base" keeps the other bases from being read.

CREATE FUNCTION turboimage.list_bases()
    RETURNS TABLE (base pg_catalog.text)
    LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME', 'turboimage_list_bases';
COMMENT ON FUNCTION turboimage.list_bases() IS
    'internal: the names of the bases';

CREATE FUNCTION turboimage.list_base(pg_catalog.text)
    RETURNS TABLE (schema_name pg_catalog.text, owner pg_catalog.regrole, problem pg_catalog.text,
        language pg_catalog.text, options pg_catalog.jsonb, password_classes integer[])
    LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME', 'turboimage_list_base';
COMMENT ON FUNCTION turboimage.list_base(pg_catalog.text) IS
    'internal: the rows of the view bases';

CREATE VIEW turboimage.bases AS
    SELECT b.base, r.schema_name, r.owner, r.language, r.options, r.password_classes, r.problem
    FROM turboimage.list_bases() AS b, turboimage.list_base(b.base) AS r;
COMMENT ON VIEW turboimage.bases IS 'the bases whose schema the user may use';

CREATE FUNCTION turboimage.list_sets(pg_catalog.text)
    RETURNS TABLE (number integer, name pg_catalog.text, type pg_catalog.text,
        table_name pg_catalog.regclass, entries bigint, capacity integer, high_water integer,
        key_item pg_catalog.text, indexed boolean, entry_size integer, options pg_catalog.jsonb)
    LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME', 'turboimage_list_sets';
COMMENT ON FUNCTION turboimage.list_sets(pg_catalog.text) IS
    'internal: the rows of the view sets';

CREATE VIEW turboimage.sets AS
    SELECT * FROM turboimage.list_bases() AS b, turboimage.list_sets(b.base) AS r;
COMMENT ON VIEW turboimage.sets IS 'data sets, their tables and how full they are';

CREATE FUNCTION turboimage.list_items(pg_catalog.text)
    RETURNS TABLE (number integer, name pg_catalog.text, type pg_catalog.text, size integer,
        options pg_catalog.jsonb)
    LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME', 'turboimage_list_items';
COMMENT ON FUNCTION turboimage.list_items(pg_catalog.text) IS
    'internal: the rows of the view items';

CREATE VIEW turboimage.items AS
    SELECT * FROM turboimage.list_bases() AS b, turboimage.list_items(b.base) AS r;
COMMENT ON VIEW turboimage.items IS 'data items';

CREATE FUNCTION turboimage.list_fields(pg_catalog.text)
    RETURNS TABLE (dset pg_catalog.text, "position" integer, item pg_catalog.text,
        type pg_catalog.text, column_name pg_catalog.text, column_type pg_catalog.text,
        byte_offset integer, size integer)
    LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME', 'turboimage_list_fields';
COMMENT ON FUNCTION turboimage.list_fields(pg_catalog.text) IS
    'internal: the rows of the view fields';

CREATE VIEW turboimage.fields AS
    SELECT * FROM turboimage.list_bases() AS b, turboimage.list_fields(b.base) AS r;
COMMENT ON VIEW turboimage.fields IS 'the items of each set, and their columns';

CREATE FUNCTION turboimage.list_paths(pg_catalog.text)
    RETURNS TABLE (detail pg_catalog.text, number integer, master pg_catalog.text,
        search_item pg_catalog.text, sort_item pg_catalog.text, is_primary boolean,
        order_column pg_catalog.text, index_name pg_catalog.regclass)
    LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME', 'turboimage_list_paths';
COMMENT ON FUNCTION turboimage.list_paths(pg_catalog.text) IS
    'internal: the rows of the view paths';

CREATE VIEW turboimage.paths AS
    SELECT * FROM turboimage.list_bases() AS b, turboimage.list_paths(b.base) AS r;
COMMENT ON VIEW turboimage.paths IS 'the paths from details to masters';

CREATE FUNCTION turboimage.list_indexes(pg_catalog.text)
    RETURNS TABLE (dset pg_catalog.text, kind pg_catalog.text, name pg_catalog.text,
        segments pg_catalog.text[], index_name pg_catalog.regclass, number integer)
    LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME', 'turboimage_list_indexes';
COMMENT ON FUNCTION turboimage.list_indexes(pg_catalog.text) IS
    'internal: the rows of the view indexes';

CREATE VIEW turboimage.indexes AS
    SELECT * FROM turboimage.list_bases() AS b, turboimage.list_indexes(b.base) AS r;
COMMENT ON VIEW turboimage.indexes IS 'the B-trees of masters, index items and keyword indexes';

GRANT SELECT ON turboimage.bases, turboimage.sets, turboimage.items, turboimage.fields,
    turboimage.paths, turboimage.indexes TO PUBLIC;

CREATE FUNCTION turboimage.base_name(base pg_catalog.text)
    RETURNS pg_catalog.text
    LANGUAGE c STABLE AS 'MODULE_PATHNAME', 'turboimage_base_name';
COMMENT ON FUNCTION turboimage.base_name(pg_catalog.text) IS
    'internal: the name of a base as the views have it';

CREATE FUNCTION turboimage.show(base pg_catalog.text)
    RETURNS pg_catalog.jsonb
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
COMMENT ON FUNCTION turboimage.show(pg_catalog.text) IS
    'all that the views tell of one base';
