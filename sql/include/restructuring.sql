\set ECHO none
-- The schema of ORDERS as it is now, with each pattern replaced by the text after it.
CREATE FUNCTION pg_temp.edited(VARIADIC edits text[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text := regexp_replace(turboimage.schema_text('orders'), '\s+', ' ', 'g');
BEGIN
	result := regexp_replace(result, '(\$CONTROL \S+)', E'\n\\1\n', 'g');
	FOR i IN 1 .. cardinality(edits) BY 2 LOOP
		ASSERT result ~ edits[i], 'no match for ' || edits[i];
		result := regexp_replace(result, edits[i], edits[i + 1], 'g');
	END LOOP;
	RETURN result;
END $$;

-- A plan, a line for each step and example.
CREATE FUNCTION pg_temp.plan(schema text, apply boolean DEFAULT false, allow text[] DEFAULT '{}')
RETURNS SETOF text LANGUAGE sql AS $$
	SELECT unnest(concat(kind, CASE WHEN stops THEN '!' END, ': ', description,
		' ' || nullif(effects, '{}')::text, ' ' || old_bytes || '>' || new_bytes)
		|| ARRAY(SELECT '    ' || unnest(examples)))
	FROM turboimage.restructure('orders', schema, apply, allow)
$$;

-- Applies a schema, and tells which sets got new storage, what verify finds, and what is left to do.
CREATE FUNCTION pg_temp.apply(schema text, VARIADIC allow text[] DEFAULT '{}')
RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	files oid[] := ARRAY(SELECT relfilenode FROM pg_class);
	tables oid[] := ARRAY(SELECT oid FROM pg_class);
BEGIN
	RETURN QUERY SELECT * FROM pg_temp.plan(schema, true, allow);
	RETURN QUERY SELECT 'rewritten: ' || coalesce(string_agg(relname, ' ' ORDER BY relname), 'none')
		FROM pg_class WHERE relnamespace = 'orders'::regnamespace AND relkind = 'r'
		AND oid = ANY (tables) AND relfilenode <> ALL (files);
	RETURN QUERY SELECT 'DAMAGE: ' || problem FROM turboimage.verify('orders');
	RETURN QUERY SELECT 'AGAIN: ' || line FROM pg_temp.plan(schema) line;
END $$;
\set SHOW_CONTEXT never
SET client_min_messages = warning;
\pset format unaligned
\pset tuples_only on
\set ECHO all
