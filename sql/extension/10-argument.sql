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
