\i sql/include/setup.sql
-- load() and unload()
SET search_path = turboimage;
SELECT condition FROM dbschema(:'orders_schema');
SELECT condition FROM dbschema(:'orders_schema', 'TWIN');
INSERT INTO orders.customer (account) VALUES (1), (202);
INSERT INTO orders.product VALUES ('B'), ('A');
INSERT INTO orders.sales (account, stock_no, purch_date, deliv_date)
    SELECT 1, CASE n % 2 WHEN 0 THEN 'A' ELSE 'B' END, 9 - n, 'D' FROM generate_series(1, 6) n;
DELETE FROM orders.sales WHERE _record = 6;
DELETE FROM orders.sales WHERE _record = 3;
SELECT string_agg(record::text, ' ') AS serially FROM unload('orders', 'sales');
SELECT string_agg(record::text, ' ') AS by_primary_path FROM unload('orders', 'sales', true);

CREATE TEMP TABLE staged (line bigint, entry bytea, record int, chains bytea);
CREATE FUNCTION pg_temp.copy_set(dset text, exact boolean)
    RETURNS TABLE (line bigint, item text, message text) LANGUAGE sql AS $$
    DELETE FROM staged;
    INSERT INTO staged SELECT ordinality, entry, CASE WHEN exact THEN record END, chains
        FROM unload('orders', dset, exact => exact) WITH ORDINALITY;
    SELECT * FROM load('twin', dset, 'staged') $$;

-- Orphans are returned, and a load that is rolled back spends no record numbers.
BEGIN;
SELECT * FROM pg_temp.copy_set('customer', false);
SELECT * FROM pg_temp.copy_set('sales', false);
SELECT * FROM pg_temp.copy_set('product', false);
ROLLBACK;
SELECT info->'high_water_mark' AS mark FROM dbinfo('twin', 205, 'product');

-- An exact copy is the same down to the numbers that the next entries get: 3, 6, 7.
BEGIN;
SELECT c.* FROM unnest('{date-master,customer,product,sales}'::text[]) dset,
       pg_temp.copy_set(dset, true) c;
COMMIT;
SELECT (SELECT count(*) FROM (TABLE orders.sales EXCEPT TABLE twin.sales) d) AS sales,
       (SELECT count(*) FROM (TABLE orders.date_master EXCEPT TABLE twin.date_master) d) AS dates;
INSERT INTO twin.sales (account, stock_no, purch_date, deliv_date)
    SELECT 1, 'A', '1', 'D' FROM generate_series(1, 3) RETURNING _record;
SELECT string_agg(_record::text, ' ') FROM chain(NULL::twin.sales, 'stock#', 'A');
SELECT * FROM pg_temp.copy_set('customer', true);
SELECT * FROM verify('twin');

-- Rows that are no entries
\set SHOW_CONTEXT never
SELECT * FROM pg_temp.copy_set('date-master', false);
TRUNCATE staged;
INSERT INTO staged VALUES (7, '\x00', NULL, NULL);
SELECT * FROM load('twin', 'sales', 'staged');
UPDATE staged SET record = 50, chains = '\x450008';
SELECT * FROM load('twin', 'sales', 'staged');
UPDATE staged SET record = 0;
SELECT * FROM load('twin', 'sales', 'staged');
SELECT purge('orders'), purge('twin');
