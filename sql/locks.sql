\i sql/include/setup.sql
SELECT condition FROM turboimage.dbschema(:'orders_schema');
CREATE ROLE regress_watcher;

SELECT condition FROM turboimage.dbopen('ORDERS', mode => 1);
SELECT condition FROM turboimage.dblock('ORDERS', 'CUSTOMER', 'CREDIT-RATING', 2.5, '>=');
SELECT condition FROM turboimage.dblock('ORDERS', 'INVENTORY', 'UNIT-COST', -15, '<=');
SELECT condition FROM turboimage.dblock('ORDERS', 'SALES', 'STOCK#', 'A-100');
SELECT condition FROM turboimage.dblock('ORDERS', 'PRODUCT');
SELECT condition, message FROM turboimage.dblock('ORDERS', wait => false);
SELECT condition FROM turboimage.dblock('ORDERS', 'SALES', 'STOCK#', 'A-100', '<');

-- A transaction's writes are one row for each set.
BEGIN;
INSERT INTO orders.sup_master (supplier) VALUES ('ACME'), ('BOLT');
SELECT base, kind, dset, item, op, value, granted, waiting_for, pid = pg_backend_pid() AS mine
FROM turboimage.locks;
COMMIT;
SELECT base, mode, class, pid = pg_backend_pid() AS mine FROM turboimage.opens;

-- A role sees only bases that it may use, and only values that it could read.
SET ROLE regress_watcher;
SELECT (SELECT count(*) FROM turboimage.opens) AS opens, count(*) AS locks FROM turboimage.locks;
RESET ROLE;
GRANT USAGE ON SCHEMA orders TO regress_watcher;
GRANT SELECT (account) ON orders.customer TO regress_watcher;
GRANT SELECT (unit_cost) ON orders.inventory TO regress_watcher;
GRANT SELECT ON orders.sales TO regress_watcher;
ALTER TABLE orders.sales ENABLE ROW LEVEL SECURITY;
SET ROLE regress_watcher;
SELECT dset, item, value FROM turboimage.locks;
RESET ROLE;

SELECT condition FROM turboimage.dbclose('ORDERS');
SELECT count(*) FROM turboimage.locks;

-- Writes that are rolled back are no longer announced.
BEGIN;
SAVEPOINT s;
DELETE FROM orders.sup_master;
ROLLBACK TO s;
SELECT count(*) FROM turboimage.locks;
COMMIT;

SELECT FROM turboimage.purge('ORDERS');
DROP ROLE regress_watcher;
