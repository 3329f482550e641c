% Copied by both series.hit and desk.inc, and read once.
CONSTANT period : REAL DEFAULT 10;
