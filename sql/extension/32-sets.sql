-- Erasing, repacking and copying.  All are for a base's owner.

CREATE FUNCTION turboimage.erase(base pg_catalog.text, dset turboimage.argument)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_erase_set';
COMMENT ON FUNCTION turboimage.erase(pg_catalog.text, turboimage.argument) IS
    'delete every entry of one set';

CREATE FUNCTION turboimage.repack(base pg_catalog.text, dset turboimage.argument,
        path pg_catalog.text DEFAULT NULL, serial boolean DEFAULT false)
    RETURNS bigint
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_repack';
COMMENT ON FUNCTION turboimage.repack(pg_catalog.text, turboimage.argument, pg_catalog.text,
        boolean) IS
    'close the gaps in a detail, and lay its entries out along a path';

CREATE FUNCTION turboimage.copy(base pg_catalog.text, name pg_catalog.text)
    RETURNS bigint
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_copy';
COMMENT ON FUNCTION turboimage.copy(pg_catalog.text, pg_catalog.text) IS
    'create a base that is identical to another, which may be in use';
