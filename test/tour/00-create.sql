-- These files run in name order, in one session, and call every function once.  Each call takes
-- seconds under debug_discard_caches, so keep them few.  The base has every kind of set and index.
SET search_path = turboimage;
\set schema 'BEGIN DATA BASE T; PASSWORDS: 5 CLERK; ITEMS: K, I2; D, X6; V, I2; W, X12; IITEMS: BY-V = V; SETS: NAME: M, MANUAL/INDEXED (/5); ENTRY: K(1), V; CAPACITY: 9; NAME: A, AUTOMATIC/INDEXED (/5); ENTRY: D(1); CAPACITY: 9; NAME: DET, DETAIL (/5); ENTRY: K(!M), D(A(V)), V, W; INDEX: BY-V; CAPACITY: 9; END. << turboimage: field DET.W keywords=on >>'
SELECT condition FROM dbschema(:'schema');
CREATE ROLE clerk;
SELECT grant_class('t', 5, 'clerk');
SELECT set_password('t', 5, 'SECRET');
SELECT set_option('t', 'ciupdate', 'on');
