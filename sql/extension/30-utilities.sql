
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
