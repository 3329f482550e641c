Change it for a run with --set, such as --set size=40.

#BeginMacro(size)
20
#EndMacro
