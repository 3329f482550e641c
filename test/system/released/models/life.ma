% Conway's game of life on a torus, from a random start. It has no end: give one with --until.
#include(life.inc)

[top]
components : life

[life]
type : cell
dim : (#macro(size),#macro(size))
delay : transport
defaultDelayTime : 100
border : wrapped
neighbors : life(-1,-1) life(-1,0) life(-1,1)
neighbors : life(0,-1)  life(0,0)  life(0,1)
neighbors : life(1,-1)  life(1,0)  life(1,1)
initialValue : ?
localTransition : conway

% trueCount includes the cell itself.
[conway]
rule : { if(random < 0.35, 1, 0) } 100 { (0,0) = ? }
rule : 1 100 { trueCount = 3 or ((0,0) = 1 and trueCount = 4) }
rule : 0 100 { t }
