      * Lists one customer's sales, as a program from an HP 3000 would.
      * "turboimage copybook" writes the copybook that it includes.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. SALES-REPORT.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  BASE-NAME       PIC X(10) VALUE "  ORDERS;".
       01  BASE-PASSWORD   PIC X(8)  VALUE "CLERK;".
       01  SALES-SET       PIC X(16) VALUE "SALES;".
       01  ACCOUNT-ITEM    PIC X(16) VALUE "ACCOUNT;".
       01  ALL-ITEMS       PIC X(2)  VALUE "@;".
       01  MODE-1          PIC S9(2) COMP VALUE 1.
       01  MODE-5          PIC S9(2) COMP VALUE 5.
       01  WANTED-ACCOUNT  PIC S9(9) COMP VALUE 10001.
       01  DB-STATUS.
           05  DB-CONDITION PIC S9(4) COMP.
           05  FILLER      PIC X(18).
       01  SHOWN-QUANTITY  PIC ZZZ9.
       01  SHOWN-TOTAL     PIC ZZZ9.99.
       COPY "sales.cpy".

       PROCEDURE DIVISION.
       LIST-SALES.
           CALL "DBOPEN" USING BASE-NAME BASE-PASSWORD MODE-5 DB-STATUS
           PERFORM CHECK-STATUS
           CALL "DBFIND" USING BASE-NAME SALES-SET MODE-1 DB-STATUS
               ACCOUNT-ITEM WANTED-ACCOUNT
           PERFORM CHECK-STATUS
           PERFORM READ-SALE
           PERFORM UNTIL DB-CONDITION = 15
               PERFORM CHECK-STATUS
               MOVE QUANTITY TO SHOWN-QUANTITY
               MOVE TOTAL TO SHOWN-TOTAL
               DISPLAY PURCH-DATE " " STOCK-NO SHOWN-QUANTITY
                   " " SHOWN-TOTAL
               PERFORM READ-SALE
           END-PERFORM
           CALL "DBCLOSE" USING BASE-NAME SALES-SET MODE-1 DB-STATUS
           STOP RUN.

       READ-SALE.
           CALL "DBGET" USING BASE-NAME SALES-SET MODE-5 DB-STATUS
               ALL-ITEMS SALES-RECORD WANTED-ACCOUNT.

       CHECK-STATUS.
           IF DB-CONDITION NOT = 0
               CALL "DBEXPLAIN" USING DB-STATUS
               STOP RUN RETURNING 1
           END-IF.
