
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
