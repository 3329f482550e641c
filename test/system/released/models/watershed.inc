Change any of these three for a run with --set, such as --set size=64.

#BeginMacro(size)
20
#EndMacro

Metres of rain in a step of one second, and the share of its water that a cell's soil takes.

#BeginMacro(rain)
0.0001
#EndMacro

#BeginMacro(seepage)
0.0005
#EndMacro

What flows in from each side, or out if it is negative. It follows the difference between the
surfaces, up to a fifth of the water there is. Nothing crosses the border.

#BeginMacro(north)
if(isUndefined((-1,0,0)), 0,
   max(0 - (0,0,0) / 5, min((-1,0,0) / 5, ((-1,0,0) + (-1,0,1) - ((0,0,0) + (0,0,1))) / 8)))
#EndMacro

#BeginMacro(south)
if(isUndefined((1,0,0)), 0,
   max(0 - (0,0,0) / 5, min((1,0,0) / 5, ((1,0,0) + (1,0,1) - ((0,0,0) + (0,0,1))) / 8)))
#EndMacro

#BeginMacro(west)
if(isUndefined((0,-1,0)), 0,
   max(0 - (0,0,0) / 5, min((0,-1,0) / 5, ((0,-1,0) + (0,-1,1) - ((0,0,0) + (0,0,1))) / 8)))
#EndMacro

#BeginMacro(east)
if(isUndefined((0,1,0)), 0,
   max(0 - (0,0,0) / 5, min((0,1,0) / 5, ((0,1,0) + (0,1,1) - ((0,0,0) + (0,0,1))) / 8)))
#EndMacro
