      * Order entry and a sales report for the ORDERS base, written as
      * for an HP 3000.  Orders come from standard input, one a line.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. ORDERS.

       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT ORDER-FILE ASSIGN TO KEYBOARD
               ORGANIZATION IS LINE SEQUENTIAL.

       DATA DIVISION.
       FILE SECTION.
       FD  ORDER-FILE.
       01  ORDER-LINE.
           05  ORD-ACCOUNT         PIC 9(8).
           05  FILLER              PIC X.
           05  ORD-STOCK           PIC X(8).
           05  FILLER              PIC X.
           05  ORD-QUANTITY        PIC 9(4).
           05  FILLER              PIC X.
           05  ORD-PURCH-DATE      PIC X(6).
           05  FILLER              PIC X.
           05  ORD-DELIV-DATE      PIC X(6).

       WORKING-STORAGE SECTION.
       01  DB-BASE                 PIC X(10) VALUE "  ORDERS; ".
       01  DB-PASSWORD             PIC X(8)  VALUE "DO-ALL; ".
       01  DB-STATUS.
           05  DB-CONDITION        PIC S9(4) COMP.
               88  DB-OK                     VALUE 0.
               88  END-OF-SET                VALUE 11.
               88  END-OF-CHAIN              VALUE 15.
               88  NO-ENTRY                  VALUE 17.
           05  DB-LENGTH           PIC S9(4) COMP.
           05  DB-RECORD           PIC S9(9) COMP.
           05  DB-CHAIN-COUNT      PIC S9(9) COMP.
           05  DB-BACKWARD         PIC S9(9) COMP.
           05  DB-FORWARD          PIC S9(9) COMP.
       01  MODE1                   PIC S9(4) COMP VALUE 1.
       01  MODE2                   PIC S9(4) COMP VALUE 2.
       01  MODE3                   PIC S9(4) COMP VALUE 3.
       01  MODE5                   PIC S9(4) COMP VALUE 5.
       01  MODE7                   PIC S9(4) COMP VALUE 7.
       01  NO-TEXT                 PIC S9(4) COMP VALUE 0.
       01  DUMMY                   PIC S9(4) COMP VALUE 0.

       01  CUSTOMER-SET            PIC X(10) VALUE "CUSTOMER;".
       01  PRODUCT-SET             PIC X(10) VALUE "PRODUCT;".
       01  INVENTORY-SET           PIC X(10) VALUE "INVENTORY;".
       01  SALES-SET               PIC X(10) VALUE "SALES;".
       01  ACCOUNT-ITEM            PIC X(8)  VALUE "ACCOUNT;".
       01  STOCK-ITEM              PIC X(8)  VALUE "STOCK#;".
       01  ALL-ITEMS               PIC X(2)  VALUE "@;".
       01  SAME-ITEMS              PIC X(2)  VALUE "*;".
       01  CUSTOMER-LIST           PIC X(30)
                               VALUE "ACCOUNT,LAST-NAME,FIRST-NAME;".
       01  ACCOUNT-KEY             PIC S9(9) COMP.

       01  CUSTOMER-ENTRY.
           05  CUS-ACCOUNT         PIC S9(9) COMP.
           05  CUS-LAST-NAME       PIC X(16).
           05  CUS-FIRST-NAME      PIC X(10).
       01  PRODUCT-ENTRY.
           05  PRO-STOCK           PIC X(8).
           05  PRO-DESCRIPTION     PIC X(20).
       01  INVENTORY-ENTRY.
           05  INV-STOCK           PIC X(8).
           05  INV-ONHANDQTY       PIC S9(9) COMP.
           05  INV-SUPPLIER        PIC X(16).
           05  INV-UNIT-COST       PIC S9(5)V99 COMP-3.
           05  INV-LASTSHIPDATE    PIC X(6).
           05  INV-BINNUM          PIC 99.
       01  SALES-ENTRY.
           05  SAL-ACCOUNT         PIC S9(9) COMP.
           05  SAL-STOCK           PIC X(8).
           05  SAL-QUANTITY        PIC S9(4) COMP.
           05  SAL-PRICE           PIC S9(7)V99 COMP.
           05  SAL-TAX             PIC S9(7)V99 COMP.
           05  SAL-TOTAL           PIC S9(7)V99 COMP.
           05  SAL-PURCH-DATE      PIC X(6).
           05  SAL-DELIV-DATE      PIC X(6).

       01  LOCK-DESCRIPTORS.
           05  FILLER              PIC S9(4) COMP VALUE 2.
           05  FILLER              PIC S9(4) COMP VALUE 22.
           05  FILLER              PIC X(16) VALUE "INVENTORY;".
           05  FILLER              PIC X(16) VALUE "STOCK#;".
           05  FILLER              PIC X(2)  VALUE "= ".
           05  LOCK-STOCK          PIC X(8).
           05  FILLER              PIC S9(4) COMP VALUE 20.
           05  FILLER              PIC X(16) VALUE "SALES;".
           05  FILLER              PIC X(16) VALUE "ACCOUNT;".
           05  FILLER              PIC X(2)  VALUE "= ".
           05  LOCK-ACCOUNT        PIC S9(9) COMP.

       01  MARKUP                  PIC 9V99 COMP-3 VALUE 1.50.
       01  TAX-RATE                PIC V99  COMP-3 VALUE .06.
       01  GRAND-TOTAL             PIC S9(9)V99 COMP-3 VALUE 0.
       01  OUTCOME                 PIC X(24).
       01  ORDERS-STATE            PIC X VALUE "N".
           88  NO-MORE-ORDERS            VALUE "Y".
       01  SHOW-NUMBER             PIC Z(3)9.
       01  SHOW-MONEY              PIC ZZ,ZZ9.99.

       PROCEDURE DIVISION.
       MAIN-LINE.
           CALL "DBOPEN" USING DB-BASE DB-PASSWORD MODE1 DB-STATUS
           PERFORM CHECK-STATUS

           DISPLAY "ORDER ENTRY"
           OPEN INPUT ORDER-FILE
           PERFORM UNTIL NO-MORE-ORDERS
               READ ORDER-FILE
                   AT END SET NO-MORE-ORDERS TO TRUE
                   NOT AT END PERFORM ENTER-ORDER
               END-READ
           END-PERFORM
           CLOSE ORDER-FILE

           PERFORM SALES-REPORT
           CALL "DBCLOSE" USING DB-BASE DUMMY MODE1 DB-STATUS
           PERFORM CHECK-STATUS
           STOP RUN.

       ENTER-ORDER.
           MOVE ORD-ACCOUNT TO ACCOUNT-KEY
           CALL "DBGET" USING DB-BASE CUSTOMER-SET MODE7 DB-STATUS
               CUSTOMER-LIST CUSTOMER-ENTRY ACCOUNT-KEY
           IF NO-ENTRY
               MOVE "NO SUCH CUSTOMER" TO OUTCOME
           ELSE
               PERFORM CHECK-STATUS
               PERFORM LOCK-AND-SELL
           END-IF
           MOVE ORD-QUANTITY TO SHOW-NUMBER
           DISPLAY "  " ORD-ACCOUNT " " SHOW-NUMBER " X " ORD-STOCK
               "  " FUNCTION TRIM (OUTCOME).

       LOCK-AND-SELL.
           MOVE ORD-STOCK TO LOCK-STOCK
           MOVE ORD-ACCOUNT TO LOCK-ACCOUNT
           CALL "DBLOCK" USING DB-BASE LOCK-DESCRIPTORS MODE5 DB-STATUS
           PERFORM CHECK-STATUS
           CALL "DBFIND" USING DB-BASE INVENTORY-SET MODE1 DB-STATUS
               STOCK-ITEM ORD-STOCK
           IF NO-ENTRY
               MOVE "NO SUCH PRODUCT" TO OUTCOME
           ELSE
               PERFORM CHECK-STATUS
               PERFORM NEXT-BIN WITH TEST AFTER
                   UNTIL END-OF-CHAIN OR INV-ONHANDQTY >= ORD-QUANTITY
               IF END-OF-CHAIN
                   MOVE "NOT ENOUGH IN STOCK" TO OUTCOME
               ELSE
                   PERFORM RECORD-SALE
               END-IF
           END-IF
           CALL "DBUNLOCK" USING DB-BASE DUMMY MODE1 DB-STATUS
           PERFORM CHECK-STATUS.

       NEXT-BIN.
           CALL "DBGET" USING DB-BASE INVENTORY-SET MODE5 DB-STATUS
               ALL-ITEMS INVENTORY-ENTRY DUMMY
           IF NOT END-OF-CHAIN
               PERFORM CHECK-STATUS
           END-IF.

      * The stock and the sale change together or not at all.
       RECORD-SALE.
           CALL "DBXBEGIN" USING DB-BASE DUMMY MODE1 DB-STATUS NO-TEXT
           PERFORM CHECK-STATUS
           SUBTRACT ORD-QUANTITY FROM INV-ONHANDQTY
           CALL "DBUPDATE" USING DB-BASE INVENTORY-SET MODE1 DB-STATUS
               SAME-ITEMS INVENTORY-ENTRY
           PERFORM CHECK-STATUS

           MOVE ORD-ACCOUNT TO SAL-ACCOUNT
           MOVE ORD-STOCK TO SAL-STOCK
           MOVE ORD-QUANTITY TO SAL-QUANTITY
           MOVE ORD-PURCH-DATE TO SAL-PURCH-DATE
           MOVE ORD-DELIV-DATE TO SAL-DELIV-DATE
           COMPUTE SAL-PRICE ROUNDED = INV-UNIT-COST * MARKUP
           COMPUTE SAL-TAX ROUNDED = SAL-PRICE * SAL-QUANTITY * TAX-RATE
           COMPUTE SAL-TOTAL = SAL-PRICE * SAL-QUANTITY + SAL-TAX
           CALL "DBPUT" USING DB-BASE SALES-SET MODE1 DB-STATUS
               ALL-ITEMS SALES-ENTRY
           PERFORM CHECK-STATUS

           CALL "DBXEND" USING DB-BASE DUMMY MODE1 DB-STATUS NO-TEXT
           PERFORM CHECK-STATUS
           MOVE SPACES TO OUTCOME
           STRING "SOLD FROM BIN " INV-BINNUM DELIMITED BY SIZE
               INTO OUTCOME.

       SALES-REPORT.
           DISPLAY "SALES BY CUSTOMER"
           CALL "DBCLOSE" USING DB-BASE CUSTOMER-SET MODE3 DB-STATUS
           PERFORM CHECK-STATUS
           PERFORM NEXT-CUSTOMER
           PERFORM UNTIL END-OF-SET
               PERFORM REPORT-CUSTOMER
               PERFORM NEXT-CUSTOMER
           END-PERFORM
           MOVE GRAND-TOTAL TO SHOW-MONEY
           DISPLAY "  ALL CUSTOMERS                           "
               SHOW-MONEY.

       NEXT-CUSTOMER.
           CALL "DBGET" USING DB-BASE CUSTOMER-SET MODE2 DB-STATUS
               CUSTOMER-LIST CUSTOMER-ENTRY DUMMY
           IF NOT END-OF-SET
               PERFORM CHECK-STATUS
           END-IF.

      * The ACCOUNT path is sorted, so sales come in order of date.
       REPORT-CUSTOMER.
           CALL "DBFIND" USING DB-BASE SALES-SET MODE1 DB-STATUS
               ACCOUNT-ITEM CUS-ACCOUNT
           PERFORM CHECK-STATUS
           MOVE DB-CHAIN-COUNT TO SHOW-NUMBER
           DISPLAY "  " FUNCTION TRIM (CUS-LAST-NAME) ", "
               FUNCTION TRIM (CUS-FIRST-NAME) " ("
               FUNCTION TRIM (SHOW-NUMBER) ")"
           PERFORM NEXT-SALE
           PERFORM UNTIL END-OF-CHAIN
               PERFORM REPORT-SALE
               PERFORM NEXT-SALE
           END-PERFORM.

       NEXT-SALE.
           CALL "DBGET" USING DB-BASE SALES-SET MODE5 DB-STATUS
               ALL-ITEMS SALES-ENTRY DUMMY
           IF NOT END-OF-CHAIN
               PERFORM CHECK-STATUS
           END-IF.

       REPORT-SALE.
           CALL "DBGET" USING DB-BASE PRODUCT-SET MODE7 DB-STATUS
               ALL-ITEMS PRODUCT-ENTRY SAL-STOCK
           PERFORM CHECK-STATUS
           ADD SAL-TOTAL TO GRAND-TOTAL
           MOVE SAL-QUANTITY TO SHOW-NUMBER
           MOVE SAL-TOTAL TO SHOW-MONEY
           DISPLAY "    " SAL-PURCH-DATE " " SHOW-NUMBER " X "
               PRO-DESCRIPTION "    " SHOW-MONEY.

       CHECK-STATUS.
           IF NOT DB-OK
               CALL "DBEXPLAIN" USING DB-STATUS
               MOVE 1 TO RETURN-CODE
               STOP RUN
           END-IF.
