\echo Use "ALTER EXTENSION turboimage UPDATE" to load this file. \quit

CREATE FUNCTION turboimage.call_support(pg_catalog.internal)
    RETURNS pg_catalog.internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'turboimage_call_support';
COMMENT ON FUNCTION turboimage.call_support IS
    'internal: keeps the library''s requests out of plans, which can be logged';
ALTER FUNCTION turboimage.call SUPPORT turboimage.call_support;

-- A constant in a trigger, by which a dump that is older than a rewrite fails; see fence.h.
CREATE TYPE turboimage.fence;

CREATE FUNCTION turboimage.fence_in(pg_catalog.cstring) RETURNS turboimage.fence
    LANGUAGE c IMMUTABLE STRICT AS 'MODULE_PATHNAME', 'turboimage_fence_in';
CREATE FUNCTION turboimage.fence_out(turboimage.fence) RETURNS pg_catalog.cstring
    LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'turboimage_fence_out';

CREATE TYPE turboimage.fence (
    INPUT = turboimage.fence_in,
    OUTPUT = turboimage.fence_out,
    LIKE = pg_catalog.xid8
);
COMMENT ON TYPE turboimage.fence IS 'internal: the transaction that last rewrote a table';
COMMENT ON FUNCTION turboimage.fence_in IS 'internal: a fence that stops nothing';
COMMENT ON FUNCTION turboimage.fence_out IS 'internal: fails in a snapshot older than the fence';

CREATE FUNCTION turboimage.item_bytes_support(pg_catalog.internal)
    RETURNS pg_catalog.internal
    LANGUAGE c IMMUTABLE STRICT AS 'MODULE_PATHNAME', 'turboimage_item_bytes_support';
COMMENT ON FUNCTION turboimage.item_bytes_support IS 'internal: compares a layout with the catalog';

CREATE FUNCTION turboimage.number_at_support(pg_catalog.internal)
    RETURNS pg_catalog.internal
    LANGUAGE c IMMUTABLE STRICT AS 'MODULE_PATHNAME', 'turboimage_number_at_support';
COMMENT ON FUNCTION turboimage.number_at_support IS
    'internal: compares a character set with the catalog';

CREATE FUNCTION turboimage.item_layout(base pg_catalog.text, dset turboimage.argument,
        item turboimage.argument)
    RETURNS pg_catalog.text
    LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'turboimage_item_layout';
COMMENT ON FUNCTION turboimage.item_layout IS 'the last argument of item_bytes()';

CREATE FUNCTION turboimage.item_bytes(value pg_catalog.anyelement, _bytes pg_catalog.bytea,
        layout pg_catalog.text)
    RETURNS pg_catalog.bytea
    LANGUAGE c IMMUTABLE PARALLEL SAFE SUPPORT turboimage.item_bytes_support
    AS 'MODULE_PATHNAME', 'turboimage_item_bytes';
COMMENT ON FUNCTION turboimage.item_bytes IS 'the exact bytes of an item, from its column';

CREATE FUNCTION turboimage.text_at(bytes pg_catalog.bytea, start integer, type pg_catalog.text)
    RETURNS pg_catalog.text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_text_at';
COMMENT ON FUNCTION turboimage.text_at(pg_catalog.bytea, integer, pg_catalog.text) IS
    'the text in a field of these bytes';

CREATE FUNCTION turboimage.text_at(value pg_catalog.text, start integer, type pg_catalog.text)
    RETURNS pg_catalog.text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_text_at';
COMMENT ON FUNCTION turboimage.text_at(pg_catalog.text, integer, pg_catalog.text) IS
    'the text in a field of an X or U item';

CREATE FUNCTION turboimage.number_at(bytes pg_catalog.bytea, start integer, type pg_catalog.text)
    RETURNS numeric
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_number_at';
COMMENT ON FUNCTION turboimage.number_at(pg_catalog.bytea, integer, pg_catalog.text) IS
    'the number in a field of these bytes, or NULL if it is none';

CREATE FUNCTION turboimage.number_at(value pg_catalog.text, start integer, type pg_catalog.text)
    RETURNS numeric
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE SUPPORT turboimage.number_at_support
    AS 'MODULE_PATHNAME', 'turboimage_number_at';
COMMENT ON FUNCTION turboimage.number_at(pg_catalog.text, integer, pg_catalog.text) IS
    'the P or Z number in a field of an X or U item, or NULL if it is none';

CREATE FUNCTION turboimage.with_text(bytes pg_catalog.bytea, start integer, type pg_catalog.text,
        value pg_catalog.text)
    RETURNS pg_catalog.bytea
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_with_text';
COMMENT ON FUNCTION turboimage.with_text IS 'the same bytes, with other text in one field';

CREATE FUNCTION turboimage.with_number(bytes pg_catalog.bytea, start integer, type pg_catalog.text,
        value numeric)
    RETURNS pg_catalog.bytea
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_with_number';
COMMENT ON FUNCTION turboimage.with_number IS 'the same bytes, with another number in one field';

CREATE FUNCTION turboimage.as_text(bytes pg_catalog.bytea, charset pg_catalog.text)
    RETURNS pg_catalog.text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'turboimage_as_text';
COMMENT ON FUNCTION turboimage.as_text IS 'the text that gives an X or U item exactly these bytes';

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
