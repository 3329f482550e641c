% Ten minutes of rain on a hilly basin. Plane 0 holds the depth of the water and plane 1 the height
% of the ground, both in metres. Nearly all cells of plane 0 change in every step.
#include(watershed.inc)

[top]
components : basin

[basin]
type : cell
dim : (#macro(size),#macro(size),2)
delay : transport
defaultDelayTime : 1000
border : nowrapped
neighbors : basin(0,0,0) basin(-1,0,0) basin(1,0,0) basin(0,-1,0) basin(0,1,0)
neighbors : basin(0,0,1) basin(-1,0,1) basin(1,0,1) basin(0,-1,1) basin(0,1,1)
initialValue : 0
localTransition : water
zone : ground { (0,0,1)..(#macro(size),#macro(size),1) }

[ground]
rule : { 1 + cellPos(0) / 200 + sin(cellPos(1) / 15 + sin(cellPos(0) / 23)) / 2
         + cos(cellPos(0) / 11) / 8 } 1000 { time = 0 }
rule : {(0,0,0)} 0 { t }

[water]
rule : { (0,0,0) * (1 - #macro(seepage)) + #macro(rain)
         + #macro(north) + #macro(south) + #macro(west) + #macro(east) } 1000 { time < 600000 }
rule : {(0,0,0)} 0 { t }
