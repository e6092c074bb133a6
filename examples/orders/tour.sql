\echo '-- A chain, as the program reads it: DBFIND, then DBGET.'
SELECT condition, count, forward, backward FROM turboimage.dbfind('orders', 'SALES', 'ACCOUNT', 2);
SELECT record, entry->>'purch_date' AS purch_date, entry->>'total' AS total
  FROM turboimage.dbget('orders', 'SALES');

\echo '-- A B-tree search: the sales of every product whose number begins with BIKE.'
SELECT stock_no, quantity, total FROM turboimage.chain(NULL::orders.sales, 'STOCK#', 'BIKE', 'PK');

\echo '-- A keyword search: index the words of the descriptions, and find products by them.'
SELECT description FROM turboimage.restructure('orders', apply => true, schema =>
  turboimage.schema_text('orders') || '<< turboimage: field PRODUCT.DESCRIPTION keywords=on >>');
SELECT stock_no, description
  FROM turboimage.chain(NULL::orders.product, 'DESCRIPTION', 'pump OR speed AND NOT ten', 'keywords');

\echo '-- DBINFO 202 describes a set.'
SELECT jsonb_pretty(info) AS info FROM turboimage.dbinfo('orders', 202, 'SALES');

\echo '-- The sets are ordinary tables.'
SELECT last_name, purch_date, quantity, description, total
  FROM orders.customer
  JOIN orders.sales USING (account)
  JOIN orders.product USING (stock_no)
 ORDER BY last_name, purch_date;
