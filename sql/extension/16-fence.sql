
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
