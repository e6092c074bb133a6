-- Changing a base in place.

CREATE FUNCTION turboimage.restructure(base pg_catalog.text, schema pg_catalog.text,
        apply boolean DEFAULT false, allow_loss pg_catalog.text[] DEFAULT '{}',
        progress boolean DEFAULT false)
    RETURNS TABLE (step integer, kind pg_catalog.text, description pg_catalog.text,
        dset pg_catalog.text, item pg_catalog.text, effects pg_catalog.text[], old_bytes integer,
        new_bytes integer, count bigint, examples pg_catalog.text[], stops boolean)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_restructure';
COMMENT ON FUNCTION turboimage.restructure(pg_catalog.text, pg_catalog.text, boolean,
        pg_catalog.text[], boolean) IS
    'plan the change of a base to a new schema, and on request carry it out';

