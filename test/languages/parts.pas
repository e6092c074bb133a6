{ The calls that the languages test expects, in Pascal. }
program Parts;

{$linklib c}
{$linklib turboimage}

type
  TStatus = packed record
    Condition, Length: SmallInt;
    RecordNumber, Count, Backward, Forward_: LongInt;
  end;

procedure DBOPEN(const Base, Password, Mode; var Status); cdecl; external;
procedure DBCLOSE(const Base, DataSet, Mode; var Status); cdecl; external;
procedure DBINFO(const Base, Qualifier, Mode; var Status, Buffer); cdecl; external;
procedure DBFIND(const Base, DataSet, Mode; var Status; const Item, Argument); cdecl; external;
procedure DBGET(const Base, DataSet, Mode; var Status; const List; var Buffer; const Argument);
  cdecl; external;
procedure DBPUT(const Base, DataSet, Mode; var Status; const List, Buffer); cdecl; external;
procedure DBUPDATE(const Base, DataSet, Mode; var Status; const List, Buffer); cdecl; external;
procedure DBDELETE(const Base, DataSet, Mode; var Status); cdecl; external;

var
  Base: packed array[1..8] of Char = '  PARTS;';
  Creator: packed array[1..2] of Char = '; ';
  PartSet: packed array[1..6] of Char = 'PART; ';
  MovesSet: packed array[1..6] of Char = 'MOVES;';
  IdItem: packed array[1..4] of Char = 'ID; ';
  All: packed array[1..2] of Char = '@;';
  Same: packed array[1..2] of Char = '*;';
  Mode1: SmallInt = 1;
  Mode3: SmallInt = 3;
  Mode5: SmallInt = 5;
  Mode7: SmallInt = 7;
  Mode201: SmallInt = 201;
  Key: LongInt = 7;
  SetNumber: SmallInt;
  Status: TStatus;
  Part: packed record
    Id: LongInt;
    Name: packed array[1..8] of Char;
  end;
  Movement: packed record
    Small: SmallInt;
    Id: LongInt;
    Big: Int64;
    Rate: Single;
    Wide: Double;
    Amount: LongWord;
  end;

procedure ShowStatus(Call: string);
begin
  with Status do
    WriteLn(Call, Condition:12, Length:12, RecordNumber:12, Count:12, Backward:12, Forward_:12);
end;

function Unpacked(Amount: LongWord): string;
begin
  Unpacked := HexStr(BEtoN(Amount) shr 4, 7);
  if BEtoN(Amount) and $F = $D then
    Unpacked := '-' + Unpacked;
end;

begin
  DBOPEN(Base, Creator, Mode3, Status);
  WriteLn('open ', Status.Condition);
  DBINFO(Base, MovesSet, Mode201, Status, SetNumber);
  WriteLn('set ', SetNumber);

  DBGET(Base, PartSet, Mode7, Status, All, Part, Key);
  WriteLn('part ', Part.Id, ' ', Part.Name);
  DBPUT(Base, PartSet, Mode1, Status, All, Part);
  WriteLn('put ', Status.Condition);

  DBFIND(Base, SetNumber, Mode1, Status, IdItem, Key);
  ShowStatus('find');
  DBGET(Base, SetNumber, Mode5, Status, All, Movement, Key);
  ShowStatus('get');
  with Movement do
    WriteLn('entry', Small:20, Id:20, Big:20, Round(Rate * 100):20, Round(Wide * 100):20,
      Unpacked(Amount):20);

  Movement.Small := 258;
  DBUPDATE(Base, SetNumber, Mode1, Status, Same, Movement);
  WriteLn('update ', Status.Condition);
  DBGET(Base, SetNumber, Mode5, Status, Same, Movement, Key);
  DBDELETE(Base, SetNumber, Mode1, Status);
  WriteLn('delete ', Status.Condition);
  DBGET(Base, SetNumber, Mode5, Status, Same, Movement, Key);
  WriteLn('get ', Status.Condition);

  with Movement do
  begin
    Small := -300;
    Big := 9876543210123;
    Rate := -0.75;
    Wide := 65536.5;
    Amount := NtoBE(LongWord($7654321C));
  end;
  DBPUT(Base, SetNumber, Mode1, Status, All, Movement);
  ShowStatus('put');
  DBCLOSE(Base, Creator, Mode1, Status);
  WriteLn('close ', Status.Condition);
end.
