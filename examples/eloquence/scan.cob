      * Written as for Eloquence: it takes no locks, and undoes a
      * transaction that lies within another.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. SCAN.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  BASE-NAME        PIC X(18) VALUE "  :eloqdb/PARCEL;".
       01  DB-STATUS.
           05  DB-CONDITION PIC S9(4) COMP.
           05  FILLER       PIC X(6).
           05  CHAIN-LENGTH PIC S9(9) COMP.
           05  FILLER       PIC X(8).
       01  SCAN-ENTRY       PIC X(10).
       01  SHOWN            PIC Z9.
       PROCEDURE DIVISION.
           CALL "DBOPEN" USING BASE-NAME "; " 1 DB-STATUS
           PERFORM CHECK-STATUS
           MOVE "A100BREMEN" TO SCAN-ENTRY
           PERFORM BEGIN-AND-PUT
           MOVE "A100WRONG" TO SCAN-ENTRY
           PERFORM BEGIN-AND-PUT
           CALL "DBXUNDO" USING BASE-NAME " " 1 DB-STATUS 0
           PERFORM CHECK-STATUS
           CALL "DBXEND" USING BASE-NAME " " 1 DB-STATUS 0
           PERFORM CHECK-STATUS
           CALL "DBFIND" USING BASE-NAME "SCANS;" 1 DB-STATUS
               "TAG;" "A100"
           PERFORM CHECK-STATUS
           MOVE CHAIN-LENGTH TO SHOWN
           DISPLAY "A100 HAS" SHOWN " SCANS"
           STOP RUN.

       BEGIN-AND-PUT.
           CALL "DBXBEGIN" USING BASE-NAME " " 1 DB-STATUS 0
           PERFORM CHECK-STATUS
           CALL "DBPUT" USING BASE-NAME "SCANS;" 1 DB-STATUS "@;"
               SCAN-ENTRY
           PERFORM CHECK-STATUS.

       CHECK-STATUS.
           IF DB-CONDITION NOT = 0
               CALL "DBEXPLAIN" USING DB-STATUS
               STOP RUN RETURNING 1.
