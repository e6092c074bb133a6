\echo Use "CREATE EXTENSION turboimage" to load this file. \quit

GRANT USAGE ON SCHEMA turboimage TO PUBLIC;

-- Text by another name, to which numbers are cast unasked.  One function thus takes 12345 and
-- 'A-100' alike, and a parameter that a driver sends without a type too.
CREATE TYPE turboimage.argument;

CREATE FUNCTION turboimage.argument_in(pg_catalog.cstring) RETURNS turboimage.argument
    LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE AS 'textin';
CREATE FUNCTION turboimage.argument_out(turboimage.argument) RETURNS pg_catalog.cstring
    LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE AS 'textout';
CREATE FUNCTION turboimage.argument_recv(pg_catalog.internal) RETURNS turboimage.argument
    LANGUAGE internal STABLE STRICT PARALLEL SAFE AS 'textrecv';
CREATE FUNCTION turboimage.argument_send(turboimage.argument) RETURNS pg_catalog.bytea
    LANGUAGE internal STABLE STRICT PARALLEL SAFE AS 'textsend';

CREATE TYPE turboimage.argument (
    INPUT = turboimage.argument_in,
    OUTPUT = turboimage.argument_out,
    RECEIVE = turboimage.argument_recv,
    SEND = turboimage.argument_send,
    LIKE = pg_catalog.text
);

CREATE CAST (pg_catalog.text AS turboimage.argument) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (pg_catalog.varchar AS turboimage.argument) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (pg_catalog.bpchar AS turboimage.argument) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (pg_catalog.name AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.int2 AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.int4 AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.int8 AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.numeric AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.float4 AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.float8 AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.bytea AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.jsonb AS turboimage.argument) WITH INOUT AS IMPLICIT;
CREATE CAST (pg_catalog.bool AS turboimage.argument) WITH INOUT AS IMPLICIT;

COMMENT ON TYPE turboimage.argument IS 'a name, number or value, given as text or as a number';
COMMENT ON FUNCTION turboimage.argument_in IS 'I/O';
COMMENT ON FUNCTION turboimage.argument_out IS 'I/O';
COMMENT ON FUNCTION turboimage.argument_recv IS 'I/O';
COMMENT ON FUNCTION turboimage.argument_send IS 'I/O';
COMMENT ON CAST (pg_catalog.text AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.varchar AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.bpchar AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.name AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.int2 AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.int4 AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.int8 AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.numeric AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.float4 AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.float8 AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.bytea AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.jsonb AS turboimage.argument) IS 'takes the value as text';
COMMENT ON CAST (pg_catalog.bool AS turboimage.argument) IS 'takes the value as text';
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
-- What the library and the command call.

CREATE FUNCTION turboimage.call(request pg_catalog.bytea)
    RETURNS pg_catalog.bytea
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'turboimage_call';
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

-- Creating and administering bases.  Each function checks for itself who may call it.

CREATE FUNCTION turboimage.dbschema(schema pg_catalog.text, name pg_catalog.text DEFAULT NULL,
        options pg_catalog.jsonb DEFAULT '{}', OUT condition integer, OUT message pg_catalog.text,
        OUT base pg_catalog.text)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dbschema';
COMMENT ON FUNCTION turboimage.dbschema(pg_catalog.text, pg_catalog.text, pg_catalog.jsonb) IS
    'create a base from the text of an IMAGE schema';

CREATE FUNCTION turboimage.set_option(base pg_catalog.text, option pg_catalog.text,
        value turboimage.argument, dset turboimage.argument DEFAULT NULL)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_set_option';
COMMENT ON FUNCTION turboimage.set_option(pg_catalog.text, pg_catalog.text, turboimage.argument,
        turboimage.argument) IS
    'change an option of a base or of one of its sets';

CREATE FUNCTION turboimage.set_password(base pg_catalog.text, class integer,
        password pg_catalog.text)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_set_password';
COMMENT ON FUNCTION turboimage.set_password(pg_catalog.text, integer, pg_catalog.text) IS
    'change the password of a user class, or remove it';

CREATE FUNCTION turboimage.set_owner(base pg_catalog.text, role pg_catalog.regrole)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_set_owner';
COMMENT ON FUNCTION turboimage.set_owner(pg_catalog.text, pg_catalog.regrole) IS
    'give a base to another role';

CREATE FUNCTION turboimage.grant_class(base pg_catalog.text, class integer, role pg_catalog.regrole)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_grant_class';
COMMENT ON FUNCTION turboimage.grant_class(pg_catalog.text, integer, pg_catalog.regrole) IS
    'grant a role the privileges that match the lists of a user class';

CREATE FUNCTION turboimage.erase(base pg_catalog.text)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_erase';
COMMENT ON FUNCTION turboimage.erase(pg_catalog.text) IS
    'delete every entry of a base';

CREATE FUNCTION turboimage.purge(base pg_catalog.text)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_purge';
COMMENT ON FUNCTION turboimage.purge(pg_catalog.text) IS
    'drop a base and all that depends on it';

CREATE FUNCTION turboimage.addindex(base pg_catalog.text, dset turboimage.argument DEFAULT NULL)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_addindex';
COMMENT ON FUNCTION turboimage.addindex(pg_catalog.text, turboimage.argument) IS
    'add a B-tree to a master, or to every master';

CREATE FUNCTION turboimage.dropindex(base pg_catalog.text, dset turboimage.argument DEFAULT NULL)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_dropindex';
COMMENT ON FUNCTION turboimage.dropindex(pg_catalog.text, turboimage.argument) IS
    'drop the B-tree of a master, or of every master';

CREATE FUNCTION turboimage.rebuildindex(base pg_catalog.text, dset turboimage.argument DEFAULT NULL)
    RETURNS pg_catalog.void
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_rebuildindex';
COMMENT ON FUNCTION turboimage.rebuildindex(pg_catalog.text, turboimage.argument) IS
    'rebuild the B-tree of a master, or of every master';

CREATE FUNCTION turboimage.verify(base pg_catalog.text, repair boolean DEFAULT false)
    RETURNS TABLE (dset pg_catalog.text, problem pg_catalog.text, repaired boolean)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_verify';
COMMENT ON FUNCTION turboimage.verify(pg_catalog.text, boolean) IS
    'list what is wrong with a base, and on request repair what is derived';

CREATE FUNCTION turboimage.upgrade(base pg_catalog.text)
    RETURNS boolean
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_upgrade';
COMMENT ON FUNCTION turboimage.upgrade(pg_catalog.text) IS
    'convert a base that an earlier release made; false if it needs nothing';

CREATE FUNCTION turboimage.schema_text(base pg_catalog.text)
    RETURNS pg_catalog.text
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_schema_text';
COMMENT ON FUNCTION turboimage.schema_text(pg_catalog.text) IS
    'the schema of a base, with its options and without its passwords';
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


-- Keeping a base's objects and its catalog in step.

CREATE FUNCTION turboimage.refuse_write()
    RETURNS pg_catalog.trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_refuse_write';
COMMENT ON FUNCTION turboimage.refuse_write() IS
    'internal: keeps SQL from changing a base''s catalog, counts and free list';

CREATE FUNCTION turboimage.guard_ddl()
    RETURNS pg_catalog.event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_guard_ddl';
COMMENT ON FUNCTION turboimage.guard_ddl() IS
    'internal: the function of the DDL guard';

-- No tags are listed: ALTER VIEW, ALTER TYPE and others can rename a table's columns too.
CREATE EVENT TRIGGER turboimage_guard ON ddl_command_start EXECUTE FUNCTION turboimage.guard_ddl();
COMMENT ON EVENT TRIGGER turboimage_guard IS
    'refuses DDL that would put a base and its catalog out of step';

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

-- Opens and locks

CREATE FUNCTION turboimage.preload() RETURNS boolean
	AS 'MODULE_PATHNAME', 'turboimage_preload' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION turboimage.preload() IS
	'internal: loads the extension while a statement on a set is planned';

CREATE FUNCTION turboimage.list_opens()
	RETURNS TABLE (base text, pid integer, process_id integer, role regrole, user_name text,
		mode integer, class integer, since timestamptz)
	AS 'MODULE_PATHNAME', 'turboimage_list_opens' LANGUAGE c;
COMMENT ON FUNCTION turboimage.list_opens() IS 'internal: the rows of the view opens';

CREATE VIEW turboimage.opens AS SELECT * FROM turboimage.list_opens();
COMMENT ON VIEW turboimage.opens IS 'each DBOPEN that is in force on this server';

CREATE FUNCTION turboimage.list_locks()
	RETURNS TABLE (base text, pid integer, process_id integer, kind text, dset text, item text,
		op text, value text, granted boolean, waiting_for integer[], since timestamptz)
	AS 'MODULE_PATHNAME', 'turboimage_list_locks' LANGUAGE c;
COMMENT ON FUNCTION turboimage.list_locks() IS 'internal: the rows of the view locks';

CREATE VIEW turboimage.locks AS SELECT * FROM turboimage.list_locks();
COMMENT ON VIEW turboimage.locks IS
	'DBLOCKs and uncommitted SQL writes, held or awaited, and who waits for whom';

GRANT SELECT ON turboimage.opens, turboimage.locks TO PUBLIC;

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

-- Dates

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
