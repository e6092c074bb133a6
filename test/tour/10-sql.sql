-- Plain SQL on sets
INSERT INTO t.m VALUES (1, 10), (2, 20);
INSERT INTO t.m VALUES (2, 21) ON CONFLICT (k) DO UPDATE SET v = excluded.v;
INSERT INTO t.det VALUES (1, '261224', 2, 'red wine'), (1, '261225', 1, 'white wine'), (2, '261226', 3, 'beer');
UPDATE t.det SET d = '261224' WHERE v = 1;
DELETE FROM t.det WHERE v = 3;
SELECT k, v, w FROM chain(NULL::t.det, 'D', '261224');
SELECT as_date(d, 'YYMMDD') FROM t.a;
