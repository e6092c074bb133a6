-- Makes the base DIRTY, which has every stored form: each item type with bytes that are no clean
-- value, each kind of path and index, free records, a misplaced entry, passwords and options.
SELECT FROM turboimage.dbschema($$
BEGIN DATA BASE DIRTY;
PASSWORDS: 10 READER; 20 Writer;
ITEMS: ID, J2; CODE, X4; PK, P4; RANK, I1; NOTE, X6; AMOUNT, P8; ZONED, Z4; RATE, E4; BIG, K4;
  LIST, 2P4; RAW, X2;
IITEMS: BY-NOTE = NOTE:2, RANK;
SETS:
  NAME: IDS, MANUAL (10/20); ENTRY: ID (1), NOTE; CAPACITY: 5;
  NAME: CODES, AUTOMATIC/INDEXED; ENTRY: CODE (1); CAPACITY: 7;
  NAME: PACKS, AUTOMATIC/INDEXED; ENTRY: PK (1); CAPACITY: 7;
  NAME: FACTS, DETAIL (10/20);
  ENTRY: ID (IDS (RANK)), CODE (!CODES), PK (PACKS), RANK, NOTE, AMOUNT, ZONED, RATE, BIG, LIST, RAW;
  INDEX: BY-NOTE;
  CAPACITY: 20;
END.
$$, options => '{"ciupdate": "on", "btreemode1": true, "wildcard": "*",
	"sets": {"FACTS": {"bulk_read": true}},
	"items": {"AMOUNT": {"decimals": 2}, "ZONED": {"sign": "signed"}, "RAW": {"bytes": true}}}');

INSERT INTO dirty.ids VALUES (3, 'three'), (8, 'Größe'), (-1, '');

CREATE TEMPORARY TABLE staged (line bigint, entry bytea, record integer, chains bytea);
INSERT INTO staged (line, entry) SELECT line, decode(entry, 'hex') FROM (VALUES
	--   ID       CODE     PK   RANK NOTE         AMOUNT   ZONED    RATE             BIG              LIST     RAW
	(1, '00000003 41422020 001c 0002 636c65616e20 0001995c 3030317b 3ff8000000000000 0000000000000001 001c002d 0102'),
	(2, '00000003 4100ff20 001f ffff 610000ff0a5c 20202020 20203132 7ff8000000000123 ffffffffffffffff 0000abcd 0000'),
	(3, '00000008 41422020 2020 0000 676f6e652020 0000000c 3030307b 0000000000000000 0000000000000000 000c000c 2020'),
	(4, '00000003 ccc52020 002d 0002 646972747920 0000001f 30303171 8000000000000000 8000000000000000 001f000d ff00'),
	(5, '00000008 5a202020 003c 0000 676f6e652020 0000000c 3030307b 0000000000000000 0000000000000000 000c000c 2020'),
	(6, '00000003 41422020 001a 0002 000000000000 12345678 6a756e6b fff0000000000000 0000000000000000 20202020 5c00')
) AS entries (line, entry);
SELECT 1 / (count(*) = 0)::integer FROM turboimage.load('dirty', 'facts', 'staged');

DELETE FROM dirty.facts WHERE _record = 5;
DELETE FROM dirty.facts WHERE _record = 3;
UPDATE dirty.facts SET note = 'zulu' WHERE _record = 1;
