\i sql/include/setup.sql
SET DateStyle = ISO;

-- A day of each week from 1950 to 2049 in every format, as text and as a number, against to_char().
CREATE TEMP TABLE days AS SELECT date '1950-01-01' + n AS day FROM generate_series(0, 36524, 7) AS n;
SELECT format, count(*) FILTER (WHERE turboimage.as_date(to_char(day, format), format) = day
        AND turboimage.as_date(to_char(day, format)::integer, lower(format)) = day) = count(*) AS right
    FROM days, unnest('{YYMMDD,MMDDYY,DDMMYY,YYDDD,YYYYMMDD,MMDDYYYY,DDMMYYYY,YYYYDDD}'::text[]) AS format
    GROUP BY 1 ORDER BY 1;
SELECT bool_and(turboimage.as_date(n, 'CALENDAR') IS NOT DISTINCT FROM day
        AND turboimage.as_date(n::text, 'CALENDAR') IS NOT DISTINCT FROM day) AS calendar
    FROM days, LATERAL (SELECT 512 * (extract(year FROM day) - 1900) + extract(doy FROM day)) AS c(n);

-- No row: each case gives what it should.
SELECT * FROM (VALUES
        ('991231', 'AAMMDD', 50, date '1999-12-31'), ('A00101', 'AAMMDD', 50, '2000-01-01'),
        ('B00229', 'AAMMDD', 50, NULL), ('B20229', 'AAMMDD', 50, '2012-02-29'),
        ('050101', 'AAMMDD', 50, '1905-01-01'), ('AA0101', 'AAMMDD', 50, NULL),
        ('A00101', 'YYMMDD', 50, NULL), ('490101', 'YYMMDD', 50, '2049-01-01'),
        ('500101', 'YYMMDD', 50, '1950-01-01'), ('500101', 'YYMMDD', 51, '2050-01-01'),
        ('000229', 'YYMMDD', 0, NULL), ('000229', 'YYMMDD', 1, '2000-02-29'),
        (' 980305 ', 'YYMMDD', 50, '1998-03-05'), ('', 'YYMMDD', 50, NULL),
        ('      ', 'CALENDAR', 50, NULL), ('000000', 'YYMMDD', 50, NULL), ('00000', 'YYDDD', 50, NULL),
        ('999999', 'YYMMDD', 50, NULL), ('99999', 'CALENDAR', 50, NULL), ('0', 'CALENDAR', 50, NULL),
        ('99991231', 'YYYYMMDD', 50, '9999-12-31'), ('00000101', 'YYYYMMDD', 50, NULL),
        ('980005', 'YYMMDD', 50, NULL), ('981301', 'YYMMDD', 50, NULL), ('980431', 'YYMMDD', 50, NULL),
        ('98366', 'YYDDD', 50, NULL), ('96366', 'YYDDD', 50, '1996-12-31'), ('9803', 'YYMMDD', 50, NULL),
        ('98-305', 'YYMMDD', 50, NULL), ('9803é', 'YYMMDD', 50, NULL),
        ('123456789012', 'CALENDAR', 50, NULL), ('99999754', 'CALENDAR', 50, NULL)
    ) AS c(value, format, pivot, day)
    WHERE turboimage.as_date(value, format, pivot) IS DISTINCT FROM day;
SELECT * FROM (VALUES
        (10203, 'YYMMDD', date '2001-02-03'), (10203.00, 'MMDDYY', '2003-01-02'),
        (10203.5, 'YYMMDD', NULL), (-10203, 'YYMMDD', NULL), (0, 'YYMMDD', NULL),
        (1e30, 'CALENDAR', NULL), ('NaN', 'YYMMDD', NULL), (19980305, 'YYMMDD', NULL),
        (98 * 512 + 64 - 65536, 'CALENDAR', '1998-03-05'), (-1, 'CALENDAR', NULL),
        (-40000, 'CALENDAR', NULL)
    ) AS c(value, format, day)
    WHERE turboimage.as_date(value, format) IS DISTINCT FROM day;

SELECT turboimage.as_date(305::smallint, 'YYMMDD'), turboimage.as_date(19980305::bigint, 'YYYYMMDD');
SELECT turboimage.as_date('', 'YY/MM/DD');
SELECT turboimage.as_date(980305, 'YYMMDD', 101);
