-- Likewise for what 0.2.0 added.  It leaves the base SECOND, with keyword indexes and with a set
-- whose columns a restructuring has dropped, retyped and put out of order.
SELECT condition FROM turboimage.dbschema($$
BEGIN DATA BASE SECOND;
ITEMS: SHELF, I1; YEAR, I1; TITLE, X20; AUTHOR, X8; SPARE, X2; BOUGHT, X6;
SETS: NAME: SHELVES, AUTOMATIC; ENTRY: SHELF (1); CAPACITY: 11;
  NAME: BOOKS, DETAIL; ENTRY: SHELF (SHELVES (YEAR)), YEAR, SPARE, TITLE, AUTHOR, BOUGHT; CAPACITY: 50;
END.
<< turboimage: field BOOKS.TITLE keywords=on group=1 >>
<< turboimage: field BOOKS.AUTHOR keywords=on group=1 >>
<< turboimage: base excluded_words=THE >>$$);
INSERT INTO second.books (shelf, year, title, author, bought) VALUES (1, 1851, 'The Whale', 'Melville', '991231'),
	(2, 1900, 'Gone', 'Nobody', ''), (1, 1719, 'The Island', 'Defoe', '010203'), (1, 1883, 'Treasure Island', 'Stevens', '');
DELETE FROM second.books WHERE year = 1900;
SELECT turboimage.repack(base => 'second', dset => 'books', serial => true);
SELECT bool_or(stops) FROM turboimage.restructure(base => 'second', apply => true, allow_loss => '{SPARE}', schema => $$
BEGIN DATA BASE SECOND;
ITEMS: SHELF, I1; YEAR, I2; TITLE, X20; AUTHOR, X8; PRICE, P8; BOUGHT, X6;
SETS: NAME: SHELVES, AUTOMATIC; ENTRY: SHELF (1); CAPACITY: 11;
  NAME: BOOKS, DETAIL; ENTRY: PRICE, SHELF (SHELVES (YEAR)), YEAR, TITLE, AUTHOR, BOUGHT; CAPACITY: 50;
END.$$);
SELECT condition, count FROM turboimage.dbfind('second', 'books', 'title', 'island OR melv@', mode => 12);
SELECT year FROM turboimage.chain(NULL::second.books, 'shelf', 1, max_entries => 2, backward => true);
SELECT turboimage.as_date(value => bought, format => 'YYMMDD', pivot => 50) FROM second.books ORDER BY _record;
SELECT turboimage.copy(base => 'second', name => 'third'), turboimage.upgrade(base => 'third') IS NOT NULL;
SELECT FROM turboimage.erase(base => 'third', dset => 'books');
SELECT base, sum(entries) FROM turboimage.sets WHERE base IN ('SECOND', 'THIRD') GROUP BY 1 ORDER BY 1;
SELECT FROM turboimage.purge('third');
