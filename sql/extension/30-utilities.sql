
-- Creating and administering bases.  Each function checks for itself who may call it.

CREATE FUNCTION turboimage.dbschema(
	schema text, name text DEFAULT NULL, options jsonb DEFAULT '{}',
	OUT condition integer, OUT message text, OUT base text)
	AS 'MODULE_PATHNAME', 'turboimage_dbschema' LANGUAGE C;
COMMENT ON FUNCTION turboimage.dbschema(text, text, jsonb) IS
	'create a base from the text of an IMAGE schema';

CREATE FUNCTION turboimage.set_option(
	base text, option text, value turboimage.argument, dset turboimage.argument DEFAULT NULL)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_set_option' LANGUAGE C;
COMMENT ON FUNCTION turboimage.set_option(text, text, turboimage.argument, turboimage.argument) IS
	'change an option of a base or of one of its sets';

CREATE FUNCTION turboimage.set_password(base text, class integer, password text)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_set_password' LANGUAGE C;
COMMENT ON FUNCTION turboimage.set_password(text, integer, text) IS
	'change the password of a user class, or remove it';

CREATE FUNCTION turboimage.set_owner(base text, role regrole)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_set_owner' LANGUAGE C;
COMMENT ON FUNCTION turboimage.set_owner(text, regrole) IS 'give a base to another role';

CREATE FUNCTION turboimage.grant_class(base text, class integer, role regrole)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_grant_class' LANGUAGE C;
COMMENT ON FUNCTION turboimage.grant_class(text, integer, regrole) IS
	'grant a role the privileges that match the lists of a user class';

CREATE FUNCTION turboimage.erase(base text)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_erase' LANGUAGE C;
COMMENT ON FUNCTION turboimage.erase(text) IS 'delete every entry of a base';

CREATE FUNCTION turboimage.purge(base text)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_purge' LANGUAGE C;
COMMENT ON FUNCTION turboimage.purge(text) IS 'drop a base and all that depends on it';

CREATE FUNCTION turboimage.addindex(base text, dset turboimage.argument DEFAULT NULL)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_addindex' LANGUAGE C;
COMMENT ON FUNCTION turboimage.addindex(text, turboimage.argument) IS
	'add a B-tree to a master, or to every master';

CREATE FUNCTION turboimage.dropindex(base text, dset turboimage.argument DEFAULT NULL)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_dropindex' LANGUAGE C;
COMMENT ON FUNCTION turboimage.dropindex(text, turboimage.argument) IS
	'drop the B-tree of a master, or of every master';

CREATE FUNCTION turboimage.rebuildindex(base text, dset turboimage.argument DEFAULT NULL)
	RETURNS void AS 'MODULE_PATHNAME', 'turboimage_rebuildindex' LANGUAGE C;
COMMENT ON FUNCTION turboimage.rebuildindex(text, turboimage.argument) IS
	'rebuild the B-tree of a master, or of every master';

CREATE FUNCTION turboimage.verify(base text, repair boolean DEFAULT false)
	RETURNS TABLE (dset text, problem text, repaired boolean)
	AS 'MODULE_PATHNAME', 'turboimage_verify' LANGUAGE C;
COMMENT ON FUNCTION turboimage.verify(text, boolean) IS
	'list what is wrong with a base, and on request repair what is derived';

CREATE FUNCTION turboimage.schema_text(base text)
	RETURNS text AS 'MODULE_PATHNAME', 'turboimage_schema_text' LANGUAGE C;
COMMENT ON FUNCTION turboimage.schema_text(text) IS
	'the schema of a base, with its options and without its passwords';
