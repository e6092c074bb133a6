-- What the library and the command call.

CREATE FUNCTION turboimage.call_support(pg_catalog.internal)
    RETURNS pg_catalog.internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'turboimage_call_support';
COMMENT ON FUNCTION turboimage.call_support IS
    'internal: keeps the library''s requests out of plans, which can be logged';

CREATE FUNCTION turboimage.call(request pg_catalog.bytea)
    RETURNS pg_catalog.bytea
    LANGUAGE c STRICT SUPPORT turboimage.call_support
    AS 'MODULE_PATHNAME', 'turboimage_call';
COMMENT ON FUNCTION turboimage.call IS
    'runs one request of libturboimage';

CREATE FUNCTION turboimage.describe(base pg_catalog.text)
    RETURNS pg_catalog.bytea
    LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'turboimage_describe';
COMMENT ON FUNCTION turboimage.describe IS
    'the structure of a base, in the form that the library and the command read';

CREATE FUNCTION turboimage.load(base pg_catalog.text, dset turboimage.argument,
        staged pg_catalog.regclass)
    RETURNS TABLE (line bigint, item pg_catalog.text, message pg_catalog.text)
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'turboimage_load';
COMMENT ON FUNCTION turboimage.load IS
    'adds the entry images of a table (line, entry, record, chains), and returns those refused';

CREATE FUNCTION turboimage.unload(base pg_catalog.text, dset turboimage.argument,
        chained boolean DEFAULT false, exact boolean DEFAULT false)
    RETURNS TABLE (record integer, entry pg_catalog.bytea, chains pg_catalog.bytea)
    LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'turboimage_unload';
COMMENT ON FUNCTION turboimage.unload IS
    'the entries of a set as entry images, serially or by the primary path';
