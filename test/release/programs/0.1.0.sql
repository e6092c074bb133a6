-- An SQL program written for 0.1.0, which names each argument and result that it can.
SELECT condition, base FROM turboimage.dbschema(name => 'first', options => '{"ciupdate": "on"}', schema => $$
BEGIN DATA BASE PARTS; PASSWORDS: 7 CLERK;
ITEMS: PART, X4; BIN, I1; QTY, P8;
SETS: NAME: PARTS, MANUAL (7/7); ENTRY: PART (1); CAPACITY: 11;
  NAME: STOCK, DETAIL (7/7); ENTRY: PART (PARTS (BIN)), BIN, QTY; CAPACITY: 50;
END.$$);
SELECT FROM turboimage.set_password(base => 'first', class => 7, password => 'NEW'),
	turboimage.set_option(base => 'first', option => 'bulk_read', value => 'on', dset => 'stock'),
	turboimage.addindex(base => 'first', dset => 'parts');
SELECT condition, class FROM turboimage.dbopen(base => 'first', password => 'NEW', mode => 1);
SELECT condition FROM turboimage.dblock(base => 'first', dset => 'parts', item => 'part', argument => 'BOLT', op => '=', wait => false);
SELECT condition FROM turboimage.dbput('first', 'parts', '{"part": "BOLT"}');
SELECT condition FROM turboimage.dbunlock(base => 'first');
SELECT condition FROM turboimage.dblock('first', 'parts');
SELECT condition FROM turboimage.dbput(base => 'first', dset => 'parts', entry => '{"part": "BOLT"}');
SELECT condition FROM turboimage.dbunlock('first');
INSERT INTO first.stock VALUES ('BOLT', 3, 30), ('BOLT', 1, 10), ('BOLT', 2, 20) RETURNING _record;
SELECT condition, count, backward, forward
	FROM turboimage.dbfind(base => 'first', dset => 'stock', item => 'part', argument => 'BOLT', mode => 1);
SELECT condition, record, backward, forward, entry
	FROM turboimage.dbget(base => 'first', dset => 'stock', mode => 5, list => 'bin,qty');
SELECT condition FROM turboimage.dblock('first');
SELECT condition, record FROM turboimage.dbupdate(base => 'first', dset => 'stock', entry => '{"qty": 11}');
SELECT condition, record FROM turboimage.dbget('first', 'stock');
SELECT condition FROM turboimage.dbdelete(base => 'first', dset => 'stock');
SELECT condition, message FROM turboimage.dbget('first', 'parts', 7, 'NUT');
SELECT base, mode FROM turboimage.opens;
SELECT condition FROM turboimage.dbcontrol(base => 'first', mode => 5);
SELECT condition, info->>'entries' FROM turboimage.dbinfo(base => 'first', mode => 202, qualifier => 'stock');
SELECT condition FROM turboimage.dbclose(base => 'first', mode => 1);
SELECT bin, qty FROM turboimage.chain(dset => NULL::first.stock, item => 'part', argument => 'A', op => '>');
SELECT record, entry FROM turboimage.unload(base => 'first', dset => 'stock', chained => true);
SELECT name, type, entries, high_water FROM turboimage.sets WHERE base = 'FIRST' ORDER BY number;
SELECT count(*) FROM turboimage.verify(base => 'first', repair => true);
SELECT FROM turboimage.erase(base => 'first');
SELECT sum(entries) FROM turboimage.sets WHERE base = 'FIRST';
SELECT FROM turboimage.purge(base => 'first');
