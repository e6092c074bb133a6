
-- Statistics

CREATE FUNCTION turboimage.list_stat_calls(pg_catalog.text)
    RETURNS TABLE (dset pg_catalog.text, intrinsic pg_catalog.text, mode integer, calls bigint,
        entries bigint, failures bigint, total_time double precision)
    LANGUAGE c ROWS 30 AS 'MODULE_PATHNAME', 'turboimage_list_stat_calls';
COMMENT ON FUNCTION turboimage.list_stat_calls(pg_catalog.text) IS
    'internal: the rows of the view stat_calls';

CREATE VIEW turboimage.stat_calls AS
    SELECT * FROM turboimage.list_bases() AS b, turboimage.list_stat_calls(b.base) AS r;
COMMENT ON VIEW turboimage.stat_calls IS 'the server''s work, by set, intrinsic and mode';
GRANT SELECT ON turboimage.stat_calls TO PUBLIC;

CREATE FUNCTION turboimage.reset_stat_calls(base pg_catalog.text DEFAULT NULL)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_reset_stat_calls';
COMMENT ON FUNCTION turboimage.reset_stat_calls IS
    'starts the figures of stat_calls again, for one base or for all';
