% Copied by series.hit.
%COPY "period.inc"

TYPE desk COMPONENT (places : INTEGER);
  PROVIDE SERVICE serve (amount : REAL); END PROVIDE;
  STREAM size : EVENT; backlog : STATE; work : COUNT;
  TYPE serve SERVICE (amount : REAL);
    USE SERVICE compute (amount : REAL); END USE;
  BEGIN
    UPDATE backlog BY amount;
    compute (amount);
    UPDATE backlog BY -amount;  UPDATE size BY amount;  UPDATE work BY amount;
  END TYPE serve;
  COMPONENT cpu : server (LET schedule := fcfs (places), LET dispatch := equal (2));
  REFER serve TO cpu EQUATING serve.compute WITH cpu.request; END REFER;
END TYPE desk;
