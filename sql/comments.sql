\i sql/include/setup.sql
-- Every object of the extension has a comment, except the row and array types that come with one.
WITH members AS (
	SELECT classid, objid FROM pg_depend
	WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e'
		AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'turboimage')
	EXCEPT SELECT classid, objid FROM pg_depend WHERE deptype = 'i')
SELECT count(*) > 50 AS has_members,
	array_agg(pg_describe_object(classid, objid, 0)) FILTER (WHERE description IS NULL) AS uncommented
FROM members LEFT JOIN pg_description ON (classoid, objoid, objsubid) = (classid, objid, 0);
