\i sql/include/setup.sql
-- The intrinsics as SQL functions.
SET search_path = turboimage;
\pset null -
SELECT condition FROM dbschema(:'orders_schema');
INSERT INTO orders.customer (account, last_name) VALUES (1, 'ADA'), (2, 'BOB'), (3, 'CY');
INSERT INTO orders.product VALUES ('A1', 'awl'), ('B1', 'bolt');
INSERT INTO orders.sales (account, stock_no, total, purch_date, deliv_date) VALUES
    (1, 'A1', 10, '260103', '260110'), (1, 'B1', 20, '260101', '260110'),
    (2, 'A1', 30, '260102', '260110'), (1, 'A1', 40, '260102', '260110');

-- Reading needs no dbopen.  The chain is sorted by date: records 2, 4, 1.
SELECT * FROM dbfind('orders', 'sales', 'account', 1);
SELECT g.condition, g.record, g.backward, g.forward, g.entry
  FROM unnest('{5,5,5,5,6,1,6,6}'::int[]) mode, dbget('orders', 'sales', mode, list => 'total') g;
SELECT condition, count FROM dbfind('orders', 'sales', 'account', 3);
SELECT condition FROM dbget('orders', 'sales', 1);
SELECT condition FROM dbget('orders', 'sales');
SELECT condition, message FROM dbfind('orders', 'sales', 'account', 4);

-- Names in any case, numbers, SQL's names, and parameters without a type
SELECT count FROM dbfind('ORDERS', 6, 17, 'A1');
SELECT count FROM dbfind('Orders', 'Sales', 'stock_no', 'A1'::varchar);
SELECT entry FROM dbget('orders', 'CUSTOMER', 7, 2.0, 'LAST-NAME, 1');
SELECT entry FROM dbget('orders', 'customer', 8, '3', '*');
SELECT entry FROM dbget('orders', 'customer', 4, 1::bigint, '');
PREPARE untyped AS SELECT count FROM dbfind($1, $2, $3, $4);
EXECUTE untyped('orders', 'sales', 'account', '2');

-- Directed and serial reads; 504 is the current capacity.
SELECT n, condition FROM unnest('{0,4,5,504,505}'::int[]) n, dbget('orders', 'sales', 4, n);
SELECT condition FROM dbclose('orders', 'sales', 3);
SELECT condition, record FROM unnest('{3,3,2,2}'::int[]) mode, dbget('orders', 'sales', mode);

-- Calling errors are results: -11, -21, -31, -31, -52, -52, -14
SELECT condition FROM dbget('nobase', 'sales')
UNION ALL SELECT condition FROM dbget('orders', 'noset')
UNION ALL SELECT condition FROM dbget('orders', 'sales', 9)
UNION ALL SELECT condition FROM dbget('orders', 'sales', 7, 1)
UNION ALL SELECT condition FROM dbget('orders', 'sales', 2, list => 'city')
UNION ALL SELECT condition FROM dbfind('orders', 'sales', 'total', 1)
UNION ALL SELECT condition FROM dbput('orders', 'customer', '{"account": 9}');

-- Values that make no sense are errors.
SELECT dbfind('orders', 'sales', 'account', 'one');
SELECT dbfind('orders', 'sales', 'account', NULL);
SELECT dbget('orders', 'product', 7, 'much too long');

-- Opening: no such base, a bad mode, and the class that each password gives
SELECT condition FROM dbopen('nobase');
SELECT condition FROM dbopen('orders', ';', 9);
SELECT password, class FROM unnest('{CLERK,clerk,CLERK;/ANN,;/ANN,DO-ALL}'::text[]) password,
       dbopen('orders', password);

-- Open mode 1 needs covering locks; for a master's put, one on the set.
SELECT condition FROM dbopen('orders', mode => 1);
SELECT condition FROM dbput('orders', 'customer', '{"account": 9}');
SELECT condition FROM dblock('orders', 'customer', 'account', 9);
SELECT condition FROM dbput('orders', 'customer', '{"account": 9}');
SELECT condition FROM dbunlock('orders');
SELECT condition FROM dblock('orders', 'customer');
SELECT * FROM dbput('orders', 'customer', '{"ACCOUNT": "9", "credit_rating": 1.5}');
SELECT condition FROM dbunlock('orders');
SELECT condition FROM dblock('orders', 'sales', 'nothing', 1)
UNION ALL SELECT condition FROM dblock('orders', 'nothing')
UNION ALL SELECT condition FROM dblock('orders', 'sales', 'account', 1, '<');

-- Conditions leave the transaction usable: 43, -53, 101, 102, -24, 44
SELECT condition FROM dbopen('orders', mode => 3);
BEGIN;
SELECT condition FROM dbput('orders', 'customer', '{"account": 1}');
SELECT condition FROM dbput('orders', 'sales', '{"account": 1}');
SELECT condition FROM dbput('orders', 'sales',
    '{"account": 8, "stock#": "Z", "purch_date": "X", "deliv_date": "Y"}');
SELECT condition FROM dbput('orders', 'sales',
    '{"account": 1, "stock#": "Z", "purch_date": "X", "deliv_date": "Y"}');
SELECT condition FROM dbput('orders', 'date-master', '{"date": "X"}');
SELECT condition FROM dbget('orders', 'customer', 7, 1);
SELECT condition FROM dbdelete('orders', 'customer');
SELECT count(*) AS left_behind FROM orders.date_master WHERE date IN ('X', 'Y');

-- The status is for the current path, STOCK#, on whose chain the new entry comes fourth.
SELECT count FROM dbfind('orders', 'sales', 'stock#', 'A1');
SELECT record, count, backward, forward FROM dbput('orders', 'sales',
    '{"account": 1, "stock#": "A1", "purch_date": "X", "deliv_date": "Y"}');
SELECT condition FROM dbunlock('orders');
ROLLBACK;
SELECT count FROM dbfind('orders', 'sales', 'stock#', 'A1');

-- Only changes that stand keep the locks.
BEGIN;
SAVEPOINT one;
SELECT condition FROM dbput('orders', 'product', '{"stock#": "C1"}');
ROLLBACK TO one;
SELECT condition FROM dbunlock('orders');
COMMIT;

-- Critical items: 41 until DBCONTROL 5, and always for a master's key or a missing master
SELECT count FROM dbfind('orders', 'sales', 'account', 1);
SELECT record FROM dbget('orders', 'sales');
SELECT condition FROM dbupdate('orders', 'sales', '{"account": 1, "total": 21}');
SELECT condition FROM dbupdate('orders', 'sales', '{"account": 2}');
SELECT condition FROM dbcontrol('orders', 5);
SELECT condition FROM dbupdate('orders', 'sales', '{"account": 8}');
SELECT condition FROM dbupdate('orders', 'customer', '{"account": 8}');
SELECT condition FROM dbupdate('orders', 'sales', '{"account": 2}');

-- The reader goes on along the old chain, and does not meet an entry twice in a row.
SELECT record FROM dbget('orders', 'sales');
SELECT record FROM dbget('orders', 'sales');
SELECT condition FROM dbupdate('orders', 'sales', '{"purch_date": "260109"}');
SELECT condition FROM dbget('orders', 'sales');

-- A deleted entry's slot is empty, and its neighbours are still found.
SELECT record FROM dbdelete('orders', 'sales');
SELECT condition FROM dbget('orders', 'sales', 1);
SELECT condition FROM dbupdate('orders', 'sales', '{"total": 1}');
SELECT record FROM dbget('orders', 'sales', 6);
SELECT dbput('orders', 'customer', '[1]');
SELECT dbput('orders', 'customer', '{"account": null}');

-- Without chain status there are no counts or pointers.
SELECT condition FROM dbclose('orders');
SELECT set_option('orders', 'chain_status', 'off', 'sales');
SELECT condition, count, backward, forward FROM dbfind('orders', 'sales', 'account', 2);
SELECT record, backward, forward FROM dbget('orders', 'sales');
SELECT * FROM verify('orders');
SELECT purge('orders');
