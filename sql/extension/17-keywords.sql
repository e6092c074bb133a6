-- What keyword indexes are built with.

CREATE FUNCTION turboimage.keywords(charset pg_catalog.text, word_length integer,
        case_sensitive boolean, split boolean, excluded pg_catalog.text, VARIADIC fields "any")
    RETURNS pg_catalog.bytea[]
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_keywords';
COMMENT ON FUNCTION turboimage.keywords IS 'the words of text, as a keyword index holds them';

CREATE FUNCTION turboimage.keyword_query(pg_catalog.bytea[], pg_catalog.internal, smallint,
        pg_catalog.internal, pg_catalog.internal, pg_catalog.internal, pg_catalog.internal)
    RETURNS pg_catalog.internal
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_keyword_query';
COMMENT ON FUNCTION turboimage.keyword_query IS 'internal: GIN support';

CREATE FUNCTION turboimage.keyword_compare(pg_catalog.bytea, pg_catalog.bytea, smallint,
        pg_catalog.internal)
    RETURNS integer
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_keyword_compare';
COMMENT ON FUNCTION turboimage.keyword_compare IS 'internal: GIN support';

CREATE FUNCTION turboimage.keyword_consistent(pg_catalog.internal, smallint, pg_catalog.bytea[],
        integer, pg_catalog.internal, pg_catalog.internal, pg_catalog.internal)
    RETURNS pg_catalog."char"
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_keyword_consistent';
COMMENT ON FUNCTION turboimage.keyword_consistent IS 'internal: GIN support';

CREATE OPERATOR CLASS turboimage.keyword_ops FOR TYPE pg_catalog.bytea[] USING gin AS
    FUNCTION 1 pg_catalog.byteacmp(pg_catalog.bytea, pg_catalog.bytea),
    FUNCTION 2 pg_catalog.ginarrayextract(pg_catalog.anyarray, pg_catalog.internal,
        pg_catalog.internal),
    FUNCTION 3 turboimage.keyword_query,
    FUNCTION 5 turboimage.keyword_compare,
    FUNCTION 6 turboimage.keyword_consistent,
    STORAGE pg_catalog.bytea;
COMMENT ON OPERATOR CLASS turboimage.keyword_ops USING gin IS 'for keyword indexes';
COMMENT ON OPERATOR FAMILY turboimage.keyword_ops USING gin IS 'for keyword indexes';
