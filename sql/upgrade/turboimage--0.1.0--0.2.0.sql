\echo Use "ALTER EXTENSION turboimage UPDATE" to load this file. \quit

CREATE FUNCTION turboimage.chain_rows(pg_catalog.anyelement, turboimage.argument,
        turboimage.argument, pg_catalog.text, turboimage.argument, bigint, boolean)
    RETURNS SETOF pg_catalog.anyelement
    LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME', 'turboimage_chain';
COMMENT ON FUNCTION turboimage.chain_rows IS 'internal: the rows of chain()';

CREATE FUNCTION turboimage.chain(dset pg_catalog.anyelement, item pg_catalog.text,
        argument turboimage.argument, op pg_catalog.text DEFAULT '=',
        argument2 turboimage.argument DEFAULT NULL, max_entries bigint DEFAULT NULL,
        backward boolean DEFAULT false)
    RETURNS SETOF pg_catalog.anyelement
    LANGUAGE sql STABLE ROWS 100
    AS 'SELECT (c.entry).* FROM (SELECT turboimage.chain_rows($1, $2, $3, $4, $5, $6, $7) AS entry) AS c';
COMMENT ON FUNCTION turboimage.chain(pg_catalog.anyelement, pg_catalog.text, turboimage.argument,
        pg_catalog.text, turboimage.argument, bigint, boolean) IS
    'a chain or super-chain as rows of the set''s table, in chain order';

CREATE OR REPLACE FUNCTION turboimage.chain(dset pg_catalog.anyelement, item turboimage.argument,
        argument turboimage.argument, op pg_catalog.text DEFAULT '=',
        argument2 turboimage.argument DEFAULT NULL)
    RETURNS SETOF pg_catalog.anyelement
    LANGUAGE sql STABLE ROWS 100
    AS 'SELECT (c.entry).* FROM (SELECT turboimage.chain_rows($1, $2, $3, $4, $5, NULL, false) AS entry) AS c';
COMMENT ON FUNCTION turboimage.chain(pg_catalog.anyelement, turboimage.argument, turboimage.argument,
        pg_catalog.text, turboimage.argument) IS
    'a chain or super-chain as rows of the set''s table, in chain order';

CREATE FUNCTION turboimage.as_date(value pg_catalog.text, format pg_catalog.text,
        pivot integer DEFAULT 50)
    RETURNS pg_catalog.date
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_text_as_date';
COMMENT ON FUNCTION turboimage.as_date(pg_catalog.text, pg_catalog.text, integer) IS
    'the date that a program keeps as text, or NULL if it is none';

CREATE FUNCTION turboimage.as_date(value numeric, format pg_catalog.text, pivot integer DEFAULT 50)
    RETURNS pg_catalog.date
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_number_as_date';
COMMENT ON FUNCTION turboimage.as_date(numeric, pg_catalog.text, integer) IS
    'the date that a program keeps as a number, or NULL if it is none';

-- The defaults that tell ORMs which columns the trigger fills.
DO $$
DECLARE
    guard pg_catalog.text := COALESCE(pg_catalog.current_setting('turboimage.guard', true), 'on');
    change pg_catalog.text;
BEGIN
    SET LOCAL turboimage.guard = off;
    FOR change IN
        SELECT pg_catalog.format('ALTER TABLE ONLY %s ALTER %I SET DEFAULT COALESCE(NULL::%s)',
            attrelid::pg_catalog.regclass, attname, atttypid::pg_catalog.regtype)
        FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_attribute ON attrelid = tgrelid
        WHERE tgfoid = 'turboimage.before_row'::pg_catalog.regproc AND NOT atthasdef
            AND attname ~ '^_(record|chain[0-9]+|bytes)$'
            AND atttypid = ANY ('{int4, int8, bytea}'::pg_catalog.regtype[])
    LOOP
        EXECUTE change;
    END LOOP;
    PERFORM pg_catalog.set_config('turboimage.guard', guard, true);
END $$;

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
COMMENT ON VIEW turboimage.indexes IS 'the B-trees of masters, index items and keyword indexes';

CREATE FUNCTION turboimage.upgrade(base pg_catalog.text)
    RETURNS boolean
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_upgrade';
COMMENT ON FUNCTION turboimage.upgrade(pg_catalog.text) IS
    'convert a base that an earlier release made; false if it needs nothing';
