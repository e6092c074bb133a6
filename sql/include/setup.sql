\set ECHO none
-- Every regression test begins with this file, so that each can run alone.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS turboimage;
RESET client_min_messages;
\set orders_schema `cat examples/orders/orders.schema`
\set ECHO all
