      * The calls that the languages test expects, in COBOL.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. PARTS.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  DB-BASE                 PIC X(8) VALUE "  PARTS;".
       01  DB-STATUS.
           05  DB-CONDITION        PIC S9(4) COMP.
           05  DB-LENGTH           PIC S9(4) COMP.
           05  DB-RECORD           PIC S9(9) COMP.
           05  DB-COUNT            PIC S9(9) COMP.
           05  DB-BACKWARD         PIC S9(9) COMP.
           05  DB-FORWARD          PIC S9(9) COMP.
       01  MODE1                   PIC S9(4) COMP VALUE 1.
       01  MODE3                   PIC S9(4) COMP VALUE 3.
       01  MODE5                   PIC S9(4) COMP VALUE 5.
       01  MODE7                   PIC S9(4) COMP VALUE 7.
       01  MODE201                 PIC S9(4) COMP VALUE 201.
       01  SET-NUMBER              PIC S9(4) COMP.
       01  PART-KEY                PIC S9(9) COMP VALUE 7.
       01  PART.
           05  PART-ID             PIC S9(9) COMP.
           05  PART-NAME           PIC X(8).
       01  MOVEMENT.
           05  MOV-SMALL           PIC S9(4) COMP.
           05  MOV-ID              PIC S9(9) COMP.
           05  MOV-BIG             PIC S9(18) COMP.
           05  MOV-RATE            COMP-1.
           05  MOV-WIDE            COMP-2.
           05  MOV-AMOUNT          PIC S9(7) COMP-3.
       01  CALL-NAME               PIC X(8).
       01  SHOWN.
           05  SHOW                PIC -(19)9 OCCURS 6.

       PROCEDURE DIVISION.
           CALL "DBOPEN" USING DB-BASE ";" MODE3 DB-STATUS
           MOVE "open" TO CALL-NAME PERFORM SHOW-CONDITION
           CALL "DBINFO" USING DB-BASE "MOVES;" MODE201 DB-STATUS
               SET-NUMBER
           MOVE SET-NUMBER TO SHOW (1)
           DISPLAY "set " SHOW (1)

           CALL "DBGET" USING DB-BASE "PART;" MODE7 DB-STATUS "@;"
               PART PART-KEY
           MOVE PART-ID TO SHOW (1)
           DISPLAY "part " SHOW (1) " " PART-NAME
           CALL "DBPUT" USING DB-BASE "PART;" MODE1 DB-STATUS "@;" PART
           MOVE "put" TO CALL-NAME PERFORM SHOW-CONDITION

           CALL "DBFIND" USING DB-BASE SET-NUMBER MODE1 DB-STATUS "ID;"
               PART-KEY
           MOVE "find" TO CALL-NAME PERFORM SHOW-STATUS
           CALL "DBGET" USING DB-BASE SET-NUMBER MODE5 DB-STATUS "@;"
               MOVEMENT PART-KEY
           MOVE "get" TO CALL-NAME PERFORM SHOW-STATUS
           MOVE MOV-SMALL TO SHOW (1)
           MOVE MOV-ID TO SHOW (2)
           MOVE MOV-BIG TO SHOW (3)
           COMPUTE SHOW (4) = MOV-RATE * 100
           COMPUTE SHOW (5) = MOV-WIDE * 100
           MOVE MOV-AMOUNT TO SHOW (6)
           DISPLAY "entry " SHOWN

           MOVE 258 TO MOV-SMALL
           CALL "DBUPDATE" USING DB-BASE SET-NUMBER MODE1 DB-STATUS
               "*;" MOVEMENT
           MOVE "update" TO CALL-NAME PERFORM SHOW-CONDITION
           CALL "DBGET" USING DB-BASE SET-NUMBER MODE5 DB-STATUS "*;"
               MOVEMENT PART-KEY
           CALL "DBDELETE" USING DB-BASE SET-NUMBER MODE1 DB-STATUS
           MOVE "delete" TO CALL-NAME PERFORM SHOW-CONDITION
           CALL "DBGET" USING DB-BASE SET-NUMBER MODE5 DB-STATUS "*;"
               MOVEMENT PART-KEY
           MOVE "get" TO CALL-NAME PERFORM SHOW-CONDITION

           MOVE -300 TO MOV-SMALL
           MOVE 9876543210123 TO MOV-BIG
           MOVE -0.75 TO MOV-RATE
           MOVE 65536.5 TO MOV-WIDE
           MOVE 7654321 TO MOV-AMOUNT
           CALL "DBPUT" USING DB-BASE SET-NUMBER MODE1 DB-STATUS "@;"
               MOVEMENT
           MOVE "put" TO CALL-NAME PERFORM SHOW-STATUS
           CALL "DBCLOSE" USING DB-BASE ";" MODE1 DB-STATUS
           MOVE "close" TO CALL-NAME PERFORM SHOW-CONDITION
           STOP RUN.

       SHOW-CONDITION.
           MOVE DB-CONDITION TO SHOW (1)
           DISPLAY CALL-NAME SHOW (1).

       SHOW-STATUS.
           MOVE DB-CONDITION TO SHOW (1)
           MOVE DB-LENGTH TO SHOW (2)
           MOVE DB-RECORD TO SHOW (3)
           MOVE DB-COUNT TO SHOW (4)
           MOVE DB-BACKWARD TO SHOW (5)
           MOVE DB-FORWARD TO SHOW (6)
           DISPLAY CALL-NAME SHOWN.
