-- Creates ORDERS and fills it by plain SQL.  Run it in this directory.

\set schema `cat orders.schema`

-- The program's money has two implied decimal places; these options let SQL see them.
SELECT * FROM turboimage.dbschema(:'schema', options => '{"items": {
    "UNIT-COST": {"decimals": 2}, "PRICE": {"decimals": 2},
    "TAX": {"decimals": 2}, "TOTAL": {"decimals": 2}}}');

INSERT INTO orders.customer
    (account, last_name, first_name, street_address, city, state, zip, credit_rating)
VALUES (1, 'ALVAREZ', 'MARIA', '12 ORCHARD LANE', 'CUPERTINO', 'CA', '95014', 8.5),
       (2, 'BRIGHTON', 'JOHN', '400 MILL ROAD', 'BOISE', 'ID', '83702', 6),
       (3, 'CHEN', 'WEI', '7 HARBOR STREET', 'SEATTLE', 'WA', '98101', 9.25);

INSERT INTO orders.product (stock_no, description)
VALUES ('BIKE-10S', 'TEN-SPEED BICYCLE'),
       ('BIKE-3S', 'THREE-SPEED BICYCLE'),
       ('PUMP-FT', 'FOOT PUMP');

INSERT INTO orders.sup_master (supplier, street_address, city, state, zip)
VALUES ('ACME CYCLES', '1 FOUNDRY WAY', 'DAYTON', 'OH', '45402'),
       ('BAY WHEELS', '88 PIER AVENUE', 'OAKLAND', 'CA', '94607');

INSERT INTO orders.inventory (stock_no, onhandqty, supplier, unit_cost, lastshipdate, binnum)
VALUES ('BIKE-10S', 12, 'ACME CYCLES', 180.00, '910201', 1),
       ('BIKE-3S', 3, 'ACME CYCLES', 95.50, '910201', 2),
       ('BIKE-3S', 20, 'BAY WHEELS', 99.00, '910215', 3),
       ('PUMP-FT', 40, 'BAY WHEELS', 13.30, '910215', 4);

INSERT INTO orders.sales (account, stock_no, quantity, price, tax, total, purch_date, deliv_date)
VALUES (2, 'PUMP-FT', 1, 19.95, 1.20, 21.15, '910310', '910312');
