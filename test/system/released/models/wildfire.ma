% A fire that starts in the middle of a forest, in a wind from the south-west. A cell holds 0 until
% it burns, and then the minute of its ignition. Only the cells along the front are active, and each
% keeps its own time. The run ends when all has burnt.
#include(wildfire.inc)

[top]
components : forest

[forest]
type : cell
dim : (#macro(size),#macro(size))
delay : inertial
defaultDelayTime : 0
border : nowrapped
neighbors : forest(-1,-1) forest(-1,0) forest(-1,1)
neighbors : forest(0,-1)  forest(0,0)  forest(0,1)
neighbors : forest(1,-1)  forest(1,0)  forest(1,1)
initialValue : 0
localTransition : spread

% The fastest ways come first.
[spread]
rule : {(0,0)} 0 { (0,0) > 0 }
rule : {(1,-1) + #macro(with_wind)} {#macro(with_wind) * 60000} { (1,-1) > 0 }
rule : {(1,0) + #macro(half_with_wind)} {#macro(half_with_wind) * 60000} { (1,0) > 0 }
rule : {(0,-1) + #macro(half_with_wind)} {#macro(half_with_wind) * 60000} { (0,-1) > 0 }
rule : {(-1,-1) + #macro(across_wind)} {#macro(across_wind) * 60000} { (-1,-1) > 0 }
rule : {(1,1) + #macro(across_wind)} {#macro(across_wind) * 60000} { (1,1) > 0 }
rule : {(-1,0) + #macro(half_against_wind)} {#macro(half_against_wind) * 60000} { (-1,0) > 0 }
rule : {(0,1) + #macro(half_against_wind)} {#macro(half_against_wind) * 60000} { (0,1) > 0 }
rule : {(-1,1) + #macro(against_wind)} {#macro(against_wind) * 60000} { (-1,1) > 0 }
rule : 1 60000 { cellPos(0) = trunc(#macro(size) / 2) and cellPos(1) = trunc(#macro(size) / 2) }
rule : 0 0 { t }
