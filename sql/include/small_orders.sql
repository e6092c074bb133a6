\set ECHO none
-- Creates ORDERS with a few entries in every set.
SELECT FROM turboimage.dbschema(:'orders_schema') \gset
INSERT INTO orders.customer (account, last_name, credit_rating)
	VALUES (1, 'ADAMS', 1.5), (2, 'BAKER', 2), (500, 'CLARK', 3);
INSERT INTO orders.product VALUES ('BOLT', 'Steel bolt'), ('NUT', 'Brass nut');
INSERT INTO orders.sup_master (supplier, city) VALUES ('ACME', 'Reno');
INSERT INTO orders.inventory VALUES ('BOLT', 70, 'ACME', 125, '260101', 4);
INSERT INTO orders.sales (account, stock_no, quantity, price, purch_date, deliv_date) VALUES
	(1, 'BOLT', 1, 100, '260103', '260104'),
	(1, 'NUT', 2, 200, '260102', '260104'),
	(2, 'BOLT', 3, 300, '260102', '260105'),
	(1, 'BOLT', 4, 400, '260102', '260105');
\set ECHO all
