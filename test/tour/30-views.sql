-- What describes a base
SELECT (SELECT count(*) FROM bases) AS bases, (SELECT sum(entries) FROM sets) AS entries,
       (SELECT count(*) FROM items) AS items, (SELECT count(*) FROM fields) AS fields,
       (SELECT count(*) FROM paths) AS paths, (SELECT count(*) FROM indexes) AS indexes;
SELECT count(*) > 0 FROM stat_calls;
SELECT reset_stat_calls('t');
SELECT count(*) > 0 FROM show('t');
SELECT schema_text('t'), describe('t');
