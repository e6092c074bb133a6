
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
