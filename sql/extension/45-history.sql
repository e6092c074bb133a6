
-- History and undo.  Each function checks for itself who may call it.

CREATE FUNCTION turboimage.history(base pg_catalog.text, dset turboimage.argument DEFAULT NULL,
        key turboimage.argument DEFAULT NULL, since pg_catalog.timestamptz DEFAULT NULL,
        until pg_catalog.timestamptz DEFAULT NULL, user_name pg_catalog.text DEFAULT NULL,
        program pg_catalog.text DEFAULT NULL, job pg_catalog.text DEFAULT NULL,
        first_change bigint DEFAULT NULL, last_change bigint DEFAULT NULL,
        unfinished boolean DEFAULT false)
    RETURNS TABLE (change bigint, at pg_catalog.timestamptz, dset pg_catalog.text,
        action pg_catalog.text, record integer, user_name pg_catalog.text, program pg_catalog.text,
        job pg_catalog.text, role pg_catalog.text, login pg_catalog.text, process integer,
        pid integer, connected pg_catalog.timestamptz, transaction bigint, text pg_catalog.text,
        began bigint, undoes bigint, redoes bigint, key pg_catalog.jsonb, changed pg_catalog.text[],
        before pg_catalog.jsonb, after pg_catalog.jsonb, before_bytes pg_catalog.bytea,
        after_bytes pg_catalog.bytea)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_history';
COMMENT ON FUNCTION turboimage.history IS
    'the recorded changes to a base, oldest first';

CREATE FUNCTION turboimage.history_summary(base pg_catalog.text, dset turboimage.argument DEFAULT NULL,
        key turboimage.argument DEFAULT NULL, since pg_catalog.timestamptz DEFAULT NULL,
        until pg_catalog.timestamptz DEFAULT NULL, user_name pg_catalog.text DEFAULT NULL,
        program pg_catalog.text DEFAULT NULL, job pg_catalog.text DEFAULT NULL,
        first_change bigint DEFAULT NULL, last_change bigint DEFAULT NULL,
        unfinished boolean DEFAULT false)
    RETURNS TABLE (first_change bigint, last_change bigint, first_at pg_catalog.timestamptz,
        last_at pg_catalog.timestamptz, user_name pg_catalog.text, program pg_catalog.text,
        job pg_catalog.text, role pg_catalog.text, login pg_catalog.text, process integer,
        pid integer, connected pg_catalog.timestamptz, counts pg_catalog.jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_history_summary';
COMMENT ON FUNCTION turboimage.history_summary IS
    'each run of a program in the history of a base, with its counts by set and action';

CREATE FUNCTION turboimage.forget_history(base pg_catalog.text, before pg_catalog.timestamptz)
    RETURNS bigint
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_forget_history';
COMMENT ON FUNCTION turboimage.forget_history IS
    'delete the history of a base from before a time';

CREATE FUNCTION turboimage.undo(base pg_catalog.text, dset turboimage.argument DEFAULT NULL,
        key turboimage.argument DEFAULT NULL, since pg_catalog.timestamptz DEFAULT NULL,
        until pg_catalog.timestamptz DEFAULT NULL, user_name pg_catalog.text DEFAULT NULL,
        program pg_catalog.text DEFAULT NULL, job pg_catalog.text DEFAULT NULL,
        first_change bigint DEFAULT NULL, last_change bigint DEFAULT NULL,
        unfinished boolean DEFAULT false, apply boolean DEFAULT false)
    RETURNS TABLE (dset pg_catalog.text, restored bigint, reverted bigint, removed bigint,
        renumbered bigint, job pg_catalog.text, first_change bigint, last_change bigint)
    LANGUAGE c AS 'MODULE_PATHNAME', 'turboimage_undo';
COMMENT ON FUNCTION turboimage.undo IS
    'plan taking back the selected changes to a base, or with apply take them back';
