! The calls that the languages test expects, in Fortran.  Entries have no padding, so compile with
! -fpack-derived; a set goes by name or by number, so with -fallow-argument-mismatch.
program parts
  implicit none
  type status_array
    sequence
    integer(2) :: condition, length
    integer(4) :: record, count, backward, forward
  end type
  type part_entry
    sequence
    integer(4) :: id
    character(8) :: name
  end type
  type moves_entry
    sequence
    integer(2) :: small
    integer(4) :: id
    integer(8) :: big
    real(4) :: rate
    real(8) :: wide
    character(4) :: amount
  end type
  character(8) :: base = '  PARTS;'
  integer(2) :: set
  integer(4) :: key = 7
  type(status_array) :: status
  type(part_entry) :: part
  type(moves_entry) :: move

  call dbopen(base, ';', 3_2, status)
  print *, 'open', status%condition
  call dbinfo(base, 'MOVES;', 201_2, status, set)
  print *, 'set', set

  call dbget(base, 'PART;', 7_2, status, '@;', part, key)
  print *, 'part', part%id, part%name
  call dbput(base, 'PART;', 1_2, status, '@;', part)
  print *, 'put', status%condition

  call dbfind(base, set, 1_2, status, 'ID;', key)
  print *, 'find', status
  call dbget(base, set, 5_2, status, '@;', move, key)
  print *, 'get', status
  print *, 'entry', move%small, move%id, move%big, nint(move%rate * 100), &
    nint(move%wide * 100), unpacked(move%amount)

  move%small = 258
  call dbupdate(base, set, 1_2, status, '*;', move)
  print *, 'update', status%condition
  call dbget(base, set, 5_2, status, '*;', move, key)
  call dbdelete(base, set, 1_2, status)
  print *, 'delete', status%condition
  call dbget(base, set, 5_2, status, '*;', move, key)
  print *, 'get', status%condition

  move%small = -300
  move%big = 9876543210123_8
  move%rate = -0.75
  move%wide = 65536.5d0
  move%amount = char(int(z'76')) // char(int(z'54')) // char(int(z'32')) // char(int(z'1C'))
  call dbput(base, set, 1_2, status, '@;', move)
  print *, 'put', status
  call dbclose(base, ';', 1_2, status)
  print *, 'close', status%condition

contains

  integer function unpacked(packed)
    character(4), intent(in) :: packed
    character(8) :: digits
    integer :: i

    write (digits, '(4z2.2)') (ichar(packed(i:i)), i = 1, 4)
    read (digits, '(i7)') unpacked
    if (digits(8:8) == 'D') unpacked = -unpacked
  end function
end program
