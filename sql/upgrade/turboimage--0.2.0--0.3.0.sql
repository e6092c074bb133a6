\echo Use "ALTER EXTENSION turboimage UPDATE" to load this file. \quit

CREATE FUNCTION turboimage.call_support(pg_catalog.internal)
    RETURNS pg_catalog.internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'turboimage_call_support';
COMMENT ON FUNCTION turboimage.call_support IS
    'internal: keeps the library''s requests out of plans, which can be logged';
ALTER FUNCTION turboimage.call SUPPORT turboimage.call_support;
