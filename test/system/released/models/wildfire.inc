Change any of these for a run with --set, such as --set size=256.

#BeginMacro(size)
20
#EndMacro

Minutes that the fire takes to cross a cell of 15 m, by its angle to the wind.

#BeginMacro(with_wind)
1.18
#EndMacro

#BeginMacro(half_with_wind)
2.94
#EndMacro

#BeginMacro(across_wind)
11.33
#EndMacro

#BeginMacro(half_against_wind)
13.09
#EndMacro

#BeginMacro(against_wind)
21.48
#EndMacro
