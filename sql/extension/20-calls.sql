-- The intrinsics.  Each returns one row; a condition is a result, not an error.

CREATE FUNCTION turboimage.dbopen(base pg_catalog.text, password turboimage.argument DEFAULT ';',
        mode integer DEFAULT 5,
        OUT condition integer, OUT message pg_catalog.text, OUT class integer)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbopen';
COMMENT ON FUNCTION turboimage.dbopen IS
    'DBOPEN: opens a base for this session';

CREATE FUNCTION turboimage.dbclose(base pg_catalog.text, dset turboimage.argument DEFAULT NULL,
        mode integer DEFAULT 1,
        OUT condition integer, OUT message pg_catalog.text)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbclose';
COMMENT ON FUNCTION turboimage.dbclose IS
    'DBCLOSE: closes a base, or rewinds a set';

CREATE FUNCTION turboimage.dbfind(base pg_catalog.text, dset turboimage.argument,
        item turboimage.argument, argument turboimage.argument, mode integer DEFAULT 1,
        op pg_catalog.text DEFAULT '=', argument2 turboimage.argument DEFAULT NULL,
        OUT condition integer, OUT message pg_catalog.text, OUT record integer, OUT count integer,
        OUT backward integer, OUT forward integer, OUT entry pg_catalog.jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbfind';
COMMENT ON FUNCTION turboimage.dbfind IS
    'DBFIND: finds a chain, a super-chain or a range of an index';

CREATE FUNCTION turboimage.dbget(base pg_catalog.text, dset turboimage.argument,
        mode integer DEFAULT 5, argument turboimage.argument DEFAULT NULL,
        list turboimage.argument DEFAULT '@',
        OUT condition integer, OUT message pg_catalog.text, OUT record integer, OUT count integer,
        OUT backward integer, OUT forward integer, OUT entry pg_catalog.jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbget';
COMMENT ON FUNCTION turboimage.dbget IS
    'DBGET: reads an entry';

CREATE FUNCTION turboimage.dbput(base pg_catalog.text, dset turboimage.argument,
        OUT condition integer, OUT message pg_catalog.text, OUT record integer, OUT count integer,
        OUT backward integer, OUT forward integer, INOUT entry pg_catalog.jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbput';
COMMENT ON FUNCTION turboimage.dbput IS
    'DBPUT: adds an entry';

CREATE FUNCTION turboimage.dbupdate(base pg_catalog.text, dset turboimage.argument,
        OUT condition integer, OUT message pg_catalog.text, OUT record integer, OUT count integer,
        OUT backward integer, OUT forward integer, INOUT entry pg_catalog.jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbupdate';
COMMENT ON FUNCTION turboimage.dbupdate IS
    'DBUPDATE: changes the current entry';

CREATE FUNCTION turboimage.dbdelete(base pg_catalog.text, dset turboimage.argument,
        OUT condition integer, OUT message pg_catalog.text, OUT record integer, OUT count integer,
        OUT backward integer, OUT forward integer, OUT entry pg_catalog.jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbdelete';
COMMENT ON FUNCTION turboimage.dbdelete IS
    'DBDELETE: deletes the current entry';

CREATE FUNCTION turboimage.dbinfo(base pg_catalog.text, mode integer,
        qualifier turboimage.argument DEFAULT NULL,
        OUT condition integer, OUT message pg_catalog.text, OUT info pg_catalog.jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbinfo';
COMMENT ON FUNCTION turboimage.dbinfo IS
    'DBINFO: describes a base, a set, an item or this open';

CREATE FUNCTION turboimage.dblock(base pg_catalog.text, dset turboimage.argument DEFAULT NULL,
        item turboimage.argument DEFAULT NULL, argument turboimage.argument DEFAULT NULL,
        op pg_catalog.text DEFAULT '=', wait boolean DEFAULT true,
        OUT condition integer, OUT message pg_catalog.text)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dblock';
COMMENT ON FUNCTION turboimage.dblock IS
    'DBLOCK: locks a base, a set or entries until dbunlock';

CREATE FUNCTION turboimage.dbunlock(base pg_catalog.text,
        OUT condition integer, OUT message pg_catalog.text)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbunlock';
COMMENT ON FUNCTION turboimage.dbunlock IS
    'DBUNLOCK: releases all locks of this open';

CREATE FUNCTION turboimage.dbcontrol(base pg_catalog.text, mode integer,
        qualifier turboimage.argument DEFAULT NULL, function integer DEFAULT 0,
        OUT condition integer, OUT message pg_catalog.text)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbcontrol';
COMMENT ON FUNCTION turboimage.dbcontrol IS
    'DBCONTROL: changes a setting of this open';

CREATE FUNCTION turboimage.chain_rows(pg_catalog.anyelement, turboimage.argument,
        turboimage.argument, pg_catalog.text, turboimage.argument, bigint, boolean)
    RETURNS SETOF pg_catalog.anyelement
    LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME', 'turboimage_chain';
COMMENT ON FUNCTION turboimage.chain_rows IS 'internal: the rows of chain()';

-- PostgreSQL runs a function in FROM to its end, but one in a select list only as far as need be.
-- The planner puts this query in the place of the call, and so a LIMIT can stop it.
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

-- Users' views depend on this form.  A call that fits both takes the one above, for its text.
CREATE FUNCTION turboimage.chain(dset pg_catalog.anyelement, item turboimage.argument,
        argument turboimage.argument, op pg_catalog.text DEFAULT '=',
        argument2 turboimage.argument DEFAULT NULL)
    RETURNS SETOF pg_catalog.anyelement
    LANGUAGE sql STABLE ROWS 100
    AS 'SELECT (c.entry).* FROM (SELECT turboimage.chain_rows($1, $2, $3, $4, $5, NULL, false) AS entry) AS c';
COMMENT ON FUNCTION turboimage.chain(pg_catalog.anyelement, turboimage.argument, turboimage.argument,
        pg_catalog.text, turboimage.argument) IS
    'a chain or super-chain as rows of the set''s table, in chain order';
