-- The SQL surface that programs rely on, one fact a line.
SET search_path = pg_catalog;
SELECT format('function %s(%s) returns %s', proname, pg_get_function_arguments(oid),
		pg_get_function_result(oid)) COLLATE "C"
	FROM pg_proc
	WHERE pronamespace = 'turboimage'::regnamespace AND obj_description(oid, 'pg_proc') !~ '^internal:'
UNION ALL
SELECT format('view %s column %s is %s %s', relname, attnum, attname, format_type(atttypid, atttypmod))
	FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
	WHERE relnamespace = 'turboimage'::regnamespace AND relkind = 'v'
UNION ALL
SELECT format('cast %s to %s', castsource::regtype, casttarget::regtype)
	FROM pg_cast WHERE casttarget = 'turboimage.argument'::regtype AND castcontext = 'i'
ORDER BY 1;
