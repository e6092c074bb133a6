-- What a base's tables and indexes are built with.

CREATE FUNCTION turboimage.before_row() RETURNS pg_catalog.trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_before_row';
COMMENT ON FUNCTION turboimage.before_row IS
    'trigger: checks an entry, and gives it its record number and its place in each chain';

CREATE FUNCTION turboimage.after_row() RETURNS pg_catalog.trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_after_row';
COMMENT ON FUNCTION turboimage.after_row IS
    'trigger: keeps counts, free records and automatic masters';

CREATE FUNCTION turboimage.after_truncate() RETURNS pg_catalog.trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_after_truncate';
COMMENT ON FUNCTION turboimage.after_truncate IS
    'trigger: resets the counts and record numbers of an emptied set';

CREATE FUNCTION turboimage.sort_key(value pg_catalog.anyelement, item_type pg_catalog.text,
        decimals integer, charset pg_catalog.text, start integer, size integer)
    RETURNS pg_catalog.bytea
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_sort_key';
COMMENT ON FUNCTION turboimage.sort_key IS 'bytes that sort as IMAGE sorts the value';
