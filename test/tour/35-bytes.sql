-- The functions on bytes
SELECT item_layout('t', 'DET', 'W'), text_at(w, 1, 'X3'), number_at(w, 1, 'P2'),
    as_text(with_number(with_text(item_bytes(w, _bytes, 'I2 X6 I2 X12'), 1, 'X1', 'a'), 2, 'I1', 7), 'roman8')
    FROM t.det;
