       01  LEDGER-REC.
           05  ACCOUNT     PIC S9(9) COMP.
           05  KIND        PIC X.
           05  REMARK      PIC X(7).
           05  PAYMENT REDEFINES REMARK.
               10  AMOUNT  PIC S9(7)V99 COMP-3.
               10  DAYS    PIC S9(4) COMP.
